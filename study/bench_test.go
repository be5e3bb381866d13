package study_test

import (
	"runtime"
	"testing"
	"time"

	"github.com/disclose/disclose/datasets"
	"github.com/disclose/disclose/internal/parallel"
	"github.com/disclose/disclose/solvers"
	"github.com/disclose/disclose/study"
)

// tinyRuns is a sweep of 2 × 2 markets into a new folder, on one worker.
func tinyRuns(b *testing.B, runs int) study.Plan {
	return study.Plan{
		Markets: must(datasets.City(2, 100, 1)), Solvers: []string{"show-all"}, Workers: 1, Folder: b.TempDir(),
		Grid: study.Grid{Beta2: must(study.Range(-0.1, -1, 0.1)), Outside: must(study.Range(1, float64(runs/1000), 1))},
	}
}

func timed(b *testing.B, plan study.Plan) time.Duration {
	started := time.Now()
	if err := plan.Stream(ctx, nil); err != nil {
		b.Fatal(err)
	}
	return time.Since(started)
}

// BenchmarkOverhead times a sweep, less the same number of bare calls of its solver.
func BenchmarkOverhead(b *testing.B) {
	const runs = 100_000
	var overhead, resuming time.Duration
	for b.Loop() {
		plan, started := tinyRuns(b, runs), time.Now()
		for i := range runs {
			must(solvers.ShowAll(ctx, plan.Markets[i%len(plan.Markets)]))
		}
		overhead -= time.Since(started)
		overhead += timed(b, plan)
		resuming += timed(b, plan)
	}
	b.ReportMetric(overhead.Seconds()*1e6/runs/float64(b.N), "µs-overhead/run")
	b.ReportMetric(resuming.Seconds()*1e6/runs/float64(b.N), "µs-resuming/run")
}

// BenchmarkMemory reports the largest live heap of a sweep, and of one ten times as long.
func BenchmarkMemory(b *testing.B) {
	for b.Loop() {
		for unit, runs := range map[string]int{"MB-at-100k": 100_000, "MB-at-1M": 1_000_000} {
			var stats runtime.MemStats
			peak := uint64(0)
			err := tinyRuns(b, runs).Stream(ctx, func(batch *study.Runs) error {
				runtime.GC()
				runtime.ReadMemStats(&stats)
				runtime.KeepAlive(batch)
				peak = max(peak, stats.HeapAlloc)
				return nil
			})
			if err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(float64(peak)/1e6, unit)
		}
	}
}

// BenchmarkTwoWorkers reports how much faster two workers are than one on 5,000 short runs, and
// beside it how much faster two threads make bare calls of the solver: what the machine allows.
func BenchmarkTwoWorkers(b *testing.B) {
	plan := study.Plan{
		Markets: must(datasets.UnifID(4, 500, 1)), Solvers: []string{"exactenum"},
		Grid: study.Grid{Outside: must(study.Range(8, 12.5, 0.5))},
	}
	var sweeping, bare [3]time.Duration
	for b.Loop() {
		for workers := 1; workers <= 2; workers++ {
			plan.Workers, plan.Folder = workers, b.TempDir()
			sweeping[workers] += timed(b, plan)
			started := time.Now()
			parallel.For(workers, 5000, func(_, i int) { must(solvers.ExactEnum(ctx, plan.Markets[i/10], solvers.Options{Threads: 1})) })
			bare[workers] += time.Since(started)
		}
	}
	b.ReportMetric(sweeping[1].Seconds()/sweeping[2].Seconds(), "times-faster")
	b.ReportMetric(bare[1].Seconds()/bare[2].Seconds(), "times-faster-bare")
}
