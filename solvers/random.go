package solvers

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/disclose/disclose/internal/random"
	"github.com/disclose/disclose/market"
)

// Random draws each driver's menu uniformly from the feasible ones. Without size limits, that
// shows each pair with chance 1/2.
func Random(ctx context.Context, m *market.Market, options ...Options) (*Result, error) {
	return solve(ctx, "random", m, options, func(r *run) error {
		r.result.Menus = make(market.Menus, m.NumDrivers())
		for d := range r.result.Menus {
			// The step of its own keeps these draws apart from a generator's with the same seed.
			rng, pairs := random.Stream(r.options.Seed, -1, d), m.Pairs(d)
			least, most := m.MenuLimits(d)
			menu := rng.Perm(len(pairs))[:randomSize(rng, len(pairs), least, min(most, len(pairs)))]
			for i, at := range menu {
				menu[i] = pairs[at].Order
			}
			r.result.Menus[d] = menu
		}
		return nil
	})
}

// randomSize draws k from least to most with odds C(n, k), by Gumbel's trick, which needs only logarithms.
func randomSize(rng *rand.Rand, n, least, most int) int {
	size, top, logOdds := least, math.Inf(-1), 0.0
	for k := least; k <= most; k++ {
		if score := logOdds - math.Log(rng.ExpFloat64()); score > top {
			size, top = k, score
		}
		logOdds += math.Log(float64(n-k) / float64(k+1))
	}
	return size
}
