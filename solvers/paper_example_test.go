package solvers_test

import (
	"context"
	"fmt"
	"log"

	"github.com/disclose/disclose/market"
	"github.com/disclose/disclose/solvers"
	"github.com/disclose/disclose/solvers/qubo"
)

func threeByThree() *market.Market {
	m, err := market.FromUtilities([][]float64{{17, 14, 15}, {16, 15, 13}, {14, 14, 13}}, 15)
	if err != nil {
		log.Fatal(err)
	}
	return m
}

func ExampleBnBH() {
	for h := 1; h <= 3; h++ {
		result, err := solvers.BnBH(context.Background(), threeByThree(), h)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s %v %.4f %s\n", result.Solver, result.Menus, result.Objective, result.Status)
	}
	// Output:
	// bnb1 [[0] [1] [1]] 1.5153 feasible
	// bnb2 [[0] [1 2] [1 2]] 1.6269 feasible
	// bnb3 [[0] [1 2] [1 2]] 1.6269 optimal
}

func ExampleEncodeQUBO() {
	ctx, m := context.Background(), threeByThree()
	encoding, err := solvers.EncodeQUBO(ctx, "pairwise", m)
	if err != nil {
		log.Fatal(err)
	}
	states, err := qubo.Annealer{}.Sample(ctx, encoding.Model, qubo.Request{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := solvers.DecodeQUBO(ctx, m, &qubo.Samples{Labels: encoding.Model.Labels(), States: states})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(encoding.Model)
	fmt.Printf("%v %.4f\n", result.Menus, result.Objective)
	// Output:
	// QUBO: 9 variables (0 auxiliary), 18 interactions
	// [[0] [1 2] [1 2]] 1.6269
}
