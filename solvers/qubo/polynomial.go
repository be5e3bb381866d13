// Package qubo minimises polynomials in binary variables.
//
// Quadratize turns a Polynomial of any degree into a quadratic Model. A Sampler looks for the
// model's states of low energy: the Annealer here, or hardware of your own. Models and samples
// travel to and from Python in dimod's JSON.
package qubo

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// MaxDegree is the most variables in one term.
const MaxDegree = 64

// maxCoefficient keeps sums of coefficients, and penalties made of those, far from overflow.
const maxCoefficient = 1e100

// Polynomial is a sum of terms, each a coefficient times a product of variables that are 0 or 1.
type Polynomial struct {
	labels       []string
	coefficients []float64
	ends         []int // term t has variables[ends[t-1]:ends[t]], rising
	variables    []int32
}

// NewPolynomial returns the zero polynomial in variables of these labels, numbered from 0.
func NewPolynomial(labels ...string) *Polynomial { return &Polynomial{labels: slices.Clone(labels)} }

// Add adds a term; with no variables, a constant. A repeated variable counts once, as x·x = x.
// A term with coefficient 0 is not kept.
func (p *Polynomial) Add(coefficient float64, variables ...int) error {
	if err := checkCoefficient(coefficient, maxCoefficient); err != nil {
		return err
	}
	start := len(p.variables)
	all := p.variables
	for _, v := range variables {
		if v < 0 || v >= len(p.labels) {
			return fmt.Errorf("a term has variable %d, but there are %d variables", v, len(p.labels))
		}
		all = append(all, int32(v))
	}
	slices.Sort(all[start:])
	degree := len(slices.Compact(all[start:]))
	if degree > MaxDegree {
		return fmt.Errorf("a term has %d variables, past the limit of %d", degree, MaxDegree)
	}
	if coefficient != 0 {
		p.variables, p.ends, p.coefficients = all[:start+degree], append(p.ends, start+degree), append(p.coefficients, coefficient)
	}
	return nil
}

// NumTerms returns the number of terms added.
func (p *Polynomial) NumTerms() int { return len(p.coefficients) }

// Value returns the polynomial at state, which has one entry for each variable, or else NaN.
func (p *Polynomial) Value(state []bool) float64 {
	if len(state) != len(p.labels) {
		return math.NaN()
	}
	sum := 0.0
	for t, coefficient := range p.coefficients {
		if !slices.ContainsFunc(p.term(t), func(v int32) bool { return !state[v] }) {
			sum += coefficient
		}
	}
	return sum
}

func (p *Polynomial) term(t int) []int32 {
	if t == 0 {
		return p.variables[:p.ends[0]]
	}
	return p.variables[p.ends[t-1]:p.ends[t]]
}

func checkCoefficient(c, limit float64) error {
	if !(math.Abs(c) <= limit) {
		return fmt.Errorf("a coefficient is %v: it must be a number between -%v and %[2]v", c, limit)
	}
	return nil
}

func checkLabels(labels []string) error {
	seen := make(map[string]bool, len(labels))
	for _, label := range labels {
		if seen[label] {
			return fmt.Errorf("the variable label %q is used twice", label)
		}
		seen[label] = true
	}
	return nil
}

var errNilModel = errors.New("the model is nil")
