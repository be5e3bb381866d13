package tree

import (
	"math"
	"testing"

	"github.com/disclose/disclose/internal/random"
	"github.com/disclose/disclose/internal/testmarket"
	"github.com/disclose/disclose/market"
	"github.com/disclose/disclose/solvers/internal/problem"
)

func never() bool { return false }

func halfPrice(_ int, p float64) float64 { return p / 2 }

func awkward(t *testing.T, seed int64) *market.Market {
	size := [][2]int{{3, 6}, {4, 4}, {7, 2}, {2, 8}}[seed%4]
	if seed%5 == 0 {
		return symmetric(t, seed)
	}
	return testmarket.Awkward(t, seed, size[0], size[1])
}

// symmetric repeats two kinds of driver and two kinds of order, with some limits and values to tell twins apart.
func symmetric(t *testing.T, seed int64) *market.Market {
	rng := random.Stream(seed)
	var kinds [4]float64
	for i := range kinds {
		kinds[i] = float64(rng.IntN(3))
	}
	utility, maxShown, values := make([][]float64, 4), make([]int, 4), make([]float64, 4)
	for d := range utility {
		for o := range 4 {
			utility[d] = append(utility[d], kinds[d/3*2+o/3])
		}
		maxShown[d], values[d] = []int{4, 4, 4, 1}[rng.IntN(4)], []float64{1, 1, 1, 1.2}[rng.IntN(4)]
	}
	m := testmarket.Must(testmarket.Must(market.FromUtilities(utility, 1))(t).WithAlpha([]float64{1, 1.5}[rng.IntN(2)]))(t)
	return testmarket.Must(testmarket.Must(m.WithValues(values...))(t).WithMenuLimitsByDriver(nil, maxShown))(t)
}

func TestTreeAloneFindsTheOptimum(t *testing.T) {
	for seed := range int64(800) {
		m := awkward(t, seed)
		p, optimum := problem.New(m, 1, never), testmarket.Optimum(m)
		tree := New(p, -1, problem.Ceiling(m), 1e-7, []Price{halfPrice}, 1, never)
		tree.Memory = []int{0, 1000, 1 << 20}[seed%3]
		for !tree.Done() {
			if tree.Step(); !(tree.Bound() >= optimum-1e-12) {
				t.Fatalf("%v: the bound is %v and the optimum %v", m, tree.Bound(), optimum)
			}
		}
		menus := p.Menus(tree.Menus)
		if got := testmarket.Must(m.Objective(menus))(t); got < optimum-2e-7 || m.CheckMenus(menus) != nil {
			t.Fatalf("%v: menus %v give %v, and the optimum is %v", m, menus, got, optimum)
		}
	}
}

// Polishing finds most optima at once, and would hide a bound that cuts them off. So this follows
// the prices, the probes and the branches with nothing but a cutoff just below the optimum.
func TestNoStepCutsOffTheOptimum(t *testing.T) {
	for seed := range int64(1200) {
		m := awkward(t, seed)
		p, optimum := problem.New(m, 1, never), testmarket.Optimum(m)
		w := newWorker(p, never)
		w.incumbent, w.cutoff = optimum-1e-6, optimum-1e-7
		var reaches func(n *node) bool
		reaches = func(n *node) bool {
			w.load(n)
			w.work = 0
			if !w.tighten() {
				return false
			}
			leaf := w.countFree() == 0
			w.reknot()
			bound := w.descend(n.bound, 15)
			if bound <= w.cutoff || leaf {
				return bound > w.cutoff
			}
			if _, bound = w.probe(bound); bound <= w.cutoff || !w.tighten() {
				return false
			}
			if w.countFree() == 0 {
				w.reknot()
				return w.evaluate(0) > w.cutoff
			}
			children := w.split(w.mostContested(), bound, n.depth+1)
			return reaches(children[0]) || reaches(children[1])
		}
		if !reaches(&node{bound: problem.Ceiling(m), parent: &snapshot{fates: make([]fate, p.Pairs)}}) {
			t.Fatalf("%v: no leaf has the optimum %v", m, optimum)
		}
	}
}

func TestFrontierAgainstAllChoices(t *testing.T) {
	var f frontier
	for seed := range int64(400) {
		rng := random.Stream(seed)
		value, links := 3*rng.Float64(), make([]*link, 1+rng.IntN(7))
		tied := seed%2 == 0 // prices linear in −ln(1 − p) put every choice on the hull
		for k := range links {
			l := &link{high: rng.Float64(), fate: fate(rng.IntN(2))}
			l.low = l.high * rng.Float64()
			slope := value * (0.3 + 0.2*rng.Float64())
			l.through(l.placeKnots(nil, 3, 0), func(p float64) float64 {
				if tied {
					return -0.1 * value * math.Log1p(-p)
				}
				return slope * p * (1 + p)
			}, 0, value)
			links[k] = l
		}
		var least func(k int, open float64) float64
		least = func(k int, open float64) float64 {
			if k == len(links) {
				return open
			}
			best := math.Inf(1)
			for j := range links[k].segments + 1 {
				best = min(best, links[k].cost[j]+least(k+1, open*(1-links[k].knot[j])))
			}
			return best
		}
		want, grain := value-least(0, value), []float64{0, 0.01}[seed/2%2]
		if got := f.solve(value, grain, links); got < want-1e-12 || got > want+f.loss+1e-12 || grain == 0 && f.loss > 1e-3 {
			t.Fatalf("seed %d: the order keeps %v with a loss of %v, want %v", seed, got, f.loss, want)
		}
	}
}
