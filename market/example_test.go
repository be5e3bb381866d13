package market_test

import (
	"fmt"
	"log"

	"github.com/disclose/disclose/market"
)

// Two drivers who both prefer the airport ride answer more orders when only one of them sees it.
func ExampleMarket_Objective() {
	m, err := market.FromFees([]float64{52, 19}, [][]float64{{1, 2}, {3, 1}})
	if err != nil {
		log.Fatal(err)
	}
	everything, _ := m.Objective(market.Menus{{0, 1}, {0, 1}})
	oneEach, _ := m.Objective(market.Menus{{0}, {1}})
	fmt.Println(m)
	fmt.Printf("%.3f against %.3f\n", everything, oneEach)
	// Output:
	// 2 drivers × 2 orders, 4 pairs, α = 1, β = (0, 1, -0.7), U0 = 15
	// 1.000 against 1.964
}
