package market

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// arbitraryLog has menus of 1 to 5 orders, and choices that follow no model.
func arbitraryLog(rng *rand.Rand, situations int) *Log {
	log := &Log{Features: []Feature{{Name: "a"}, {Name: "b"}, {Name: "c"}}}
	for s := range situations {
		size, outside := 1+rng.IntN(5), rng.NormFloat64()
		chosen := rng.IntN(size + 1)
		for i := range size {
			log.Situation, log.Chosen = append(log.Situation, strconv.Itoa(s)), append(log.Chosen, i == chosen)
			log.Outside = append(log.Outside, outside)
			for k := range log.Features {
				log.Features[k].Values = append(log.Features[k].Values, float64(k)+rng.NormFloat64())
			}
		}
	}
	return log
}

func TestLikelihoodDerivativesAgreeWithFiniteDifferences(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 60 {
		hold := []map[string]float64{nil, {"intercept": 0.3}, {"b": -1}}[trial%3]
		d, err := newDesign(arbitraryLog(rng, 40), FitOptions{Hold: hold})
		if err != nil {
			t.Fatal(err)
		}
		theta := make([]float64, len(d.free))
		for k := range theta {
			theta[k] = 2 * rng.NormFloat64()
		}
		alpha := []float64{0, 0, 1, 0.4, 2.5}[trial%5]
		if alpha == 0 {
			theta = append(theta, []float64{1, 0.3 + 2*rng.Float64()}[trial%5])
		}
		at := d.evaluate(theta, alpha, 1)

		gradient := fd.Gradient(nil, func(x []float64) float64 { return d.evaluate(x, alpha, 1).loss }, theta, &fd.Settings{Formula: fd.Central})
		if !floats.EqualApprox(at.gradient, gradient, 1e-6) {
			t.Errorf("trial %d: gradient %v, by differences %v", trial, at.gradient, gradient)
		}
		hessian := mat.NewDense(len(theta), len(theta), nil)
		fd.Jacobian(hessian, func(y, x []float64) { copy(y, d.evaluate(x, alpha, 1).gradient) }, theta, &fd.JacobianSettings{Formula: fd.Central})
		if !mat.EqualApprox(at.hessian, hessian, 1e-6) {
			t.Errorf("trial %d: Hessian\n%v\nby differences\n%v", trial, mat.Formatted(at.hessian), mat.Formatted(hessian))
		}
	}
}

func TestLikelihoodIsThatOfTheMarketsProbabilities(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, alpha := range []float64{0.3, 1, 1.5} {
		log := arbitraryLog(rng, 50)
		d, err := newDesign(log, FitOptions{Hold: map[string]float64{"intercept": -1, "a": 1, "b": 0.5, "c": -0.25}})
		if err != nil {
			t.Fatal(err)
		}
		want := 0.0
		for s := range d.count() {
			var utility []float64
			var menu []int
			for i, r := range d.rows(s) {
				utility, menu = append(utility, -1+log.Features[0].Values[r]+0.5*log.Features[1].Values[r]-0.25*log.Features[2].Values[r]), append(menu, i)
			}
			m, _ := FromUtilities([][]float64{utility}, log.Outside[d.rows(s)[0]])
			m, _ = m.WithAlpha(alpha)
			p, _ := m.Probabilities(Menus{menu})
			if d.chosen[s] < 0 {
				want -= math.Log(1 - floats.Sum(p[0]))
			} else {
				want -= math.Log(p[0][d.chosen[s]])
			}
		}
		if got := d.evaluate(nil, alpha, 1).loss; math.Abs(got-want) > 1e-9 {
			t.Errorf("alpha %v: loss %v, want %v", alpha, got, want)
		}
	}
}
