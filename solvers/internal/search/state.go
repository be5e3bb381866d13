// Package search improves menus by best responses and perturbation.
package search

import (
	"github.com/disclose/disclose/solvers/internal/assort"
	"github.com/disclose/disclose/solvers/internal/problem"
)

const (
	// leastMiss stands for a certain pick, so that it can be taken out of a product again.
	leastMiss = 1e-30
	// shelf is the factor by which a product is rescaled before it underflows.
	shelf = 1e-150
	// noOrder fills the heads of a short menu.
	noOrder = -1
)

// menu is shared between states, and never changed while any state holds it.
type menu struct {
	pairs []int32
	miss  []float64
}

var emptyMenu = &menu{}

// standing is what a perturbation reads of each driver, packed for scanning.
type standing struct {
	worth float32  // what the menu earned when it was last placed
	heads [2]int32 // its two likeliest orders
}

// state is a set of menus with each order's open value: value · Π (1 − p).
type state struct {
	problem   *problem.Problem
	menus     []*menu
	standings []standing
	open      []float64
	// An open value below shelf reads 0, and waits here as a mantissa and a power of shelf.
	shelved map[int32]scaled

	least     float64 // a gain too small to act on
	responder assort.Responder
	spare     []*menu
	responses int64
}

type scaled struct {
	mantissa float64
	power    int
}

func newState(p *problem.Problem) *state {
	s := &state{
		problem: p, menus: make([]*menu, len(p.Drivers)), standings: make([]standing, len(p.Drivers)),
		open: make([]float64, len(p.Value)), shelved: map[int32]scaled{},
		least: 1e-11 * p.MeanValue,
	}
	for d := range s.menus {
		s.menus[d] = emptyMenu
	}
	s.rebuild()
	return s
}

func (s *state) copyFrom(other *state) {
	copy(s.menus, other.menus)
	copy(s.standings, other.standings)
	copy(s.open, other.open)
	clear(s.shelved)
	for o, value := range other.shelved {
		s.shelved[o] = value
	}
}

// rebuild recomputes the open values from the menus, which clears their rounding drift.
func (s *state) rebuild() {
	copy(s.open, s.problem.Value)
	clear(s.shelved)
	for d, m := range s.menus {
		worth := s.standings[d].worth
		s.place(d, m)
		s.standings[d].worth = worth
	}
}

func (s *state) objective() float64 {
	total := 0.0
	for o, open := range s.open {
		total += s.problem.Value[o] - open
	}
	return total
}

// lift takes driver d's menu out of the open values, and returns what it earned.
func (s *state) lift(d int) (worth float64) {
	m, order, open := s.menus[d], s.problem.Drivers[d].Order, s.open
	miss := m.miss[:len(m.pairs)]
	for k, i := range m.pairs {
		o := order[i]
		before := open[o]
		if before == 0 {
			s.rescale(o, 1/miss[k])
		} else {
			open[o] = before / miss[k]
		}
		worth += open[o] - before
	}
	return worth
}

// place gives m to driver d, whose menu has been lifted, and returns what it earns.
func (s *state) place(d int, m *menu) (worth float64) {
	order, open := s.problem.Drivers[d].Order, s.open
	miss := m.miss[:len(m.pairs)]
	for k, i := range m.pairs {
		o := order[i]
		before := open[o]
		after := before * miss[k]
		worth += before - after
		if after < shelf {
			s.rescale(o, miss[k])
		} else {
			open[o] = after
		}
	}
	standing := standing{float32(worth), [2]int32{noOrder, noOrder}}
	for k, i := range m.pairs[:min(2, len(m.pairs))] {
		standing.heads[k] = order[i]
	}
	s.menus[d], s.standings[d] = m, standing
	return worth
}

// swap replaces driver d's menu, and returns the gain.
func (s *state) swap(d int, m *menu) float64 {
	lost := s.lift(d)
	return s.place(d, m) - lost
}

func (s *state) rescale(o int32, factor float64) {
	if s.problem.Value[o] < shelf {
		return
	}
	value, ok := s.shelved[o]
	if !ok {
		value.mantissa = s.open[o]
	}
	value.mantissa *= factor
	if value.mantissa < shelf {
		value = scaled{value.mantissa / shelf, value.power + 1}
	} else if value.mantissa > 1 && value.power > 0 {
		value = scaled{value.mantissa * shelf, value.power - 1}
	}
	if value.power == 0 {
		s.open[o] = value.mantissa
		delete(s.shelved, o)
	} else {
		s.open[o], s.shelved[o] = 0, value
	}
}

// respond gives driver d their best response if that gains, and returns the gain.
// A cleared driver always gets a feasible menu.
func (s *state) respond(d int) float64 {
	s.responses++
	driver, current := &s.problem.Drivers[d], s.menus[d]
	lost := s.lift(d)
	floor := lost + s.least
	if len(current.pairs) < max(driver.Min, 1) {
		floor = -1
	}
	next := current
	if pairs, found := s.responder.Respond(driver, s.open, current.pairs, floor); found && len(pairs) > 0 {
		next = s.newMenu(d, pairs)
	}
	gain := s.place(d, next) - lost
	if gain < 0 && floor >= 0 && next != current { // rough weights misled the response
		gain += s.swap(d, current)
		s.recycle(next)
	}
	return gain
}

func (s *state) newMenu(d int, pairs []int32) *menu {
	if len(pairs) == 0 {
		return emptyMenu
	}
	var m *menu
	if last := len(s.spare) - 1; last >= 0 {
		m, s.spare = s.spare[last], s.spare[:last]
	} else {
		m = &menu{}
	}
	m.pairs = append(m.pairs[:0], pairs...)
	if cap(m.miss) < len(pairs) {
		m.miss = make([]float64, cap(m.pairs))
	}
	m.miss = m.miss[:len(pairs)]
	s.problem.Drivers[d].Misses(pairs, m.miss)
	m.miss[0] = max(m.miss[0], leastMiss)
	return m
}

// recycle takes back a menu that no state holds.
func (s *state) recycle(m *menu) {
	if m != emptyMenu {
		s.spare = append(s.spare, m)
	}
}
