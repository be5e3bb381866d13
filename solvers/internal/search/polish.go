package search

import (
	"slices"

	"github.com/disclose/disclose/solvers/internal/problem"
)

// Polisher runs best responses from many starts, each with no memory of the last.
type Polisher struct{ state *state }

// NewPolisher returns a polisher for one thread.
func NewPolisher(p *problem.Problem) *Polisher { return &Polisher{newState(p)} }

// Polish returns the menus that best responses reach from start, and their objective.
// The menus are nil unless that is above floor.
func (p *Polisher) Polish(start problem.Solution, floor float64) (problem.Solution, float64) {
	s := p.state
	for _, m := range s.menus {
		s.recycle(m)
	}
	s.reset(start)
	s.settle(10, func() bool { return false })
	objective := s.objective()
	if objective <= floor {
		return nil, objective
	}
	menus := make(problem.Solution, len(s.menus))
	for d, m := range s.menus {
		menus[d] = slices.Clone(m.pairs)
	}
	return menus, objective
}

// reset moves to start, and mends the menus that break their size limits.
func (s *state) reset(start problem.Solution) {
	for d, pairs := range start {
		s.menus[d] = s.newMenu(d, pairs[:min(len(pairs), s.problem.Drivers[d].Max)])
	}
	s.rebuild()
	for d, pairs := range start {
		if len(pairs) < s.problem.Drivers[d].Min {
			s.respond(d)
		}
	}
}

// settle lets every driver respond, until a sweep gains next to nothing or sweeps are done.
func (s *state) settle(sweeps int, stopped func() bool) {
	for range sweeps {
		gain := 0.0
		for d := range s.menus {
			if stopped() {
				break
			}
			gain += s.respond(d)
		}
		if gain <= 100*s.least*float64(len(s.menus)) {
			break
		}
	}
	s.rebuild()
}
