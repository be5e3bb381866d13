package market_test

import (
	"testing"

	"github.com/disclose/disclose/market"
)

func BenchmarkFitMillionRows(b *testing.B) {
	log := simulatedLog(b, 1, 200_000, 9, 1)
	for name, alpha := range map[string]float64{"alpha held": 1, "alpha fitted": 0} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				b.ReportMetric(float64(fitted(b, log, market.FitOptions{Alpha: alpha}).Steps), "steps")
			}
		})
	}
}

func BenchmarkSimulateThousandDrivers(b *testing.B) {
	m, menus := shownAtRandom(b, 1, 1000, 9, 1)
	for b.Loop() {
		simulated(b, m, menus, market.SimulateOptions{})
	}
}
