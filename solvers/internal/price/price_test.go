package price

import (
	"math"
	"slices"
	"testing"

	"github.com/disclose/disclose/internal/random"
	"github.com/disclose/disclose/internal/testmarket"
	"github.com/disclose/disclose/market"
	"github.com/disclose/disclose/solvers/internal/assort"
	"github.com/disclose/disclose/solvers/internal/problem"
)

func never() bool { return false }

func randomTariffs(seed int64, values []float64) []tariff {
	rng := random.Stream(seed, 1)
	tariffs := make([]tariff, len(values))
	level, spread := 3*rng.Float64()-2, 3*rng.Float64()
	for o := range tariffs {
		tariffs[o] = newTariff(values[o], math.Exp(min(level+spread*rng.NormFloat64(), mostLogDemand)))
	}
	return tariffs
}

// paid is φ from its definition, on the market's own probabilities.
func paid(t *testing.T, m *market.Market, tariffs []tariff, menu []int) (total float64) {
	for k, p := range testmarket.Must(m.Probabilities(market.Menus{menu}))(t)[0] {
		value, demand := tariffs[menu[k]].value, tariffs[menu[k]].demand
		if y := -math.Log1p(-p); y < demand {
			total += value * math.Exp(-demand) * y
		} else {
			total += value * (p - 1 + math.Exp(-demand)*(1+demand))
		}
	}
	return total
}

func TestBidBoundsEveryMenu(t *testing.T) {
	var b bidder
	for seed := range int64(3000) {
		m := testmarket.Awkward(t, seed, 1, 8)
		p := problem.New(m, 1, never)
		tariffs, best := randomTariffs(seed, p.Value), 0.0
		for set := range 1 << m.NumPairs() {
			var menu []int
			for i, pair := range m.Pairs(0) {
				if set>>i&1 == 1 {
					menu = append(menu, pair.Order)
				}
			}
			if m.CheckMenus(market.Menus{menu}) == nil {
				best = max(best, paid(t, m, tariffs, menu))
			}
		}
		if bid, _ := b.bid(&p.Drivers[0], tariffs, boundRatio); !(bid >= best-1e-12) || bid > 1.001*p.TopValue {
			t.Fatalf("%v: the bid is %v, and a menu is paid %v", m, bid, best)
		}
	}
}

// Hundreds of light pairs go through pooling and dominance, which small markets never reach.
func TestBidBoundsLongMenusClosely(t *testing.T) {
	var b bidder
	var responder assort.Responder
	for seed := range int64(300) {
		rng := random.Stream(seed)
		utility := make([]float64, 300)
		for o := range utility {
			utility[o] = 7 + 2*rng.NormFloat64()
		}
		m := testmarket.Must(market.FromUtilities([][]float64{utility}))(t)
		m = testmarket.Must(m.WithAlpha([]float64{1, 1, 0.6, 1.4}[seed%4]))(t)
		m = testmarket.Must(m.WithMenuLimits([]int{0, 0, 3}[seed%3], []int{market.NoLimit, market.NoLimit, 3, 20, 150}[seed%5]))(t)
		p := problem.New(m, 1, never)
		tariffs, rates := randomTariffs(seed, p.Value), make([]float64, len(utility))
		for o := range rates {
			rates[o] = tariffs[o].rate(0.01)
		}
		pairs, _ := responder.Respond(&p.Drivers[0], rates, nil, -1)
		good := paid(t, m, tariffs, p.Menus(problem.Solution{pairs})[0])
		bid, _ := b.bid(&p.Drivers[0], tariffs, boundRatio)
		if !(bid >= good-1e-12) || m.Alpha() == 1 && bid > 1.5*good {
			t.Fatalf("%v, seed %d: the bid is %v, and a good menu is paid %v", m, seed, bid, good)
		}
	}
}

func TestLearnedBoundIsValid(t *testing.T) {
	for seed := range int64(400) {
		m := testmarket.Awkward(t, seed, 4, 4)
		p := problem.New(m, 1, never)
		prices, optimum := New(p, slices.Repeat([]float64{0.5}, m.NumOrders()), seed, never), testmarket.Optimum(m)
		for range 4 {
			for range 10 {
				prices.Learn()
			}
			if bound := prices.Bound(1); !(bound >= optimum-1e-12) {
				t.Fatalf("%v: the bound is %v and the optimum %v", m, bound, optimum)
			}
			prices.Forget()
		}
	}
}
