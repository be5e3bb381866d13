package solvers

import (
	"context"
	"math"

	"github.com/disclose/disclose/market"
	"github.com/disclose/disclose/solvers/internal/matching"
	"github.com/disclose/disclose/solvers/internal/problem"
)

// OneToOne shows each driver at most one order, and each order to at most one driver: the matching
// of the greatest objective. Where a limit asks for longer menus, it fills them with the orders
// of lowest utility, which disturb the match least.
func OneToOne(ctx context.Context, m *market.Market, options ...Options) (*Result, error) {
	return solve(ctx, "one-to-one", m, options, func(r *run) error {
		p := problem.New(m, r.options.Threads, r.stopped)
		if p == nil {
			r.result.Menus = firstFeasible(m)
			return nil
		}
		matched := matching.Solve(p, math.MaxInt, r.stopped)
		menus := matched.Solution()
		for d := range menus {
			driver := &p.Drivers[d]
			for i := int32(len(driver.Order) - 1); len(menus[d]) < driver.Min; i-- {
				if i != matched.Pair[d] {
					menus[d] = append(menus[d], i)
				}
			}
		}
		r.result.Menus = p.Menus(menus)
		return nil
	})
}

// firstFeasible returns menus for a solver that was stopped before it had any: drivers are dealt
// orders in turn. It reads a driver's pairs only where a limit needs them.
func firstFeasible(m *market.Market) market.Menus {
	menus := make(market.Menus, m.NumDrivers())
	for d := range menus {
		least, most := m.MenuLimits(d)
		dealt := d % max(1, m.NumOrders())
		if _, allowed := m.Pair(d, dealt); allowed && least <= 1 && most >= 1 {
			menus[d] = []int{dealt}
		} else if least > 0 {
			for _, pair := range m.Pairs(d)[:least] {
				menus[d] = append(menus[d], pair.Order)
			}
		}
	}
	return menus
}
