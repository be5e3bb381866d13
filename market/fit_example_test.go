package market_test

import (
	"context"
	"fmt"

	"github.com/disclose/disclose/market"
)

// One order at a time was shown: a fee of 10 was taken once in four, and a fee of 12 three times
// in four. The odds rise ninefold, so the fee's coefficient is ln(9)/2.
func ExampleFit() {
	log := &market.Log{
		Situation: []string{"a", "b", "c", "d", "e", "f", "g", "h"},
		Chosen:    []bool{true, false, false, false, true, true, true, false},
		Features:  []market.Feature{{Name: "fee", Values: []float64{10, 10, 10, 10, 12, 12, 12, 12}}},
	}
	_, err := market.Fit(context.Background(), log)
	fmt.Println(err)

	model, _ := market.Fit(context.Background(), log, market.FitOptions{Alpha: 1})
	fee := model.Parameter("fee")
	fmt.Printf("%s: %.4f ± %.4f\n", model.Status, fee.Estimate, fee.StdError)
	// Output:
	// the log cannot identify "alpha": every menu has one order, and alpha has no effect on such a menu. Hold alpha at a number, or log longer menus
	// converged: 1.0986 ± 0.8165
}

// Two drivers each take the one order half of the time. The nearer gets it when both do.
func ExampleMarket_Simulate() {
	m, _ := market.FromFees([]float64{15.7}, [][]float64{{1}, {3}}, 15, 13.6)
	outcome, _ := m.Simulate(context.Background(), market.Menus{{0}, {0}}, market.SimulateOptions{Draws: 1_000_000})
	fmt.Printf("objective %.2f, answered %.2f, %.2f km per ride\n", outcome.Objective, outcome.Answered.Value, outcome.DistancePerRide.Value)
	// Output:
	// objective 0.75, answered 0.75, 1.67 km per ride
}
