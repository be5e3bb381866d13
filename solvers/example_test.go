package solvers_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/disclose/disclose/market"
	"github.com/disclose/disclose/solvers"
)

func ExampleAuto() {
	m, err := market.FromUtilities([][]float64{{14, 12, 9}, {13, 10, 10}}, 11)
	if err != nil {
		log.Fatal(err)
	}
	result, err := solvers.Auto(context.Background(), m, solvers.Options{TimeLimit: time.Minute})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.4f %v\n", result.Status, result.Objective, result.MenuLabels())
	// Output: optimal 1.6248 map[d0:[o1 o2] d1:[o0 o2]]
}
