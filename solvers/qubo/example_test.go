package qubo_test

import (
	"context"
	"fmt"
	"log"

	"github.com/disclose/disclose/solvers/qubo"
)

// Minimise a + b + c − 4·abc.
func Example() {
	p := qubo.NewPolynomial("a", "b", "c")
	for _, err := range []error{p.Add(1, 0), p.Add(1, 1), p.Add(1, 2), p.Add(-4, 0, 1, 2)} {
		if err != nil {
			log.Fatal(err)
		}
	}
	model, err := p.Quadratize()
	if err != nil {
		log.Fatal(err)
	}
	states, err := qubo.Annealer{}.Sample(context.Background(), model, qubo.Request{Reads: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(model)
	fmt.Println(model.Labels(), states[0], model.Energy(states[0]))
	// Output:
	// QUBO: 4 variables (1 auxiliary), 4 interactions
	// [a b c aux[0]] [true true true true] -1
}
