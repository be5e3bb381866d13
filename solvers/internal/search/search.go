package search

import (
	"math"
	"slices"

	"github.com/disclose/disclose/internal/parallel"
	"github.com/disclose/disclose/internal/random"
	"github.com/disclose/disclose/solvers/internal/problem"
)

// lanes is the number of perturbers in a round. It is fixed, so that the result does not
// depend on the number of threads.
const lanes = 16

// Search holds the best menus found, and the menus that perturbation is at.
type Search struct {
	problem *problem.Problem
	seed    int64
	threads int
	stopped func() bool

	current *state
	best    []*menu
	// Objective is that of the best menus, and −Inf before the first Offer.
	Objective float64
	Moves     int64

	guide      *guide
	perturbers []*perturber
	rounds     int
}

// New returns a search with no menus yet.
func New(p *problem.Problem, seed int64, threads int, stopped func() bool) *Search {
	return &Search{
		problem: p, seed: seed, threads: threads, stopped: stopped, current: newState(p), Objective: math.Inf(-1),
	}
}

// Best returns the best menus found. They must not be changed.
func (s *Search) Best() problem.Solution {
	solution := make(problem.Solution, len(s.best))
	for d, m := range s.best {
		solution[d] = m.pairs
	}
	return solution
}

// Shown returns the number of pairs in the best menus.
func (s *Search) Shown() (pairs int) {
	for _, m := range s.best {
		pairs += len(m.pairs)
	}
	return pairs
}

// Responses returns how many best responses have been computed.
func (s *Search) Responses() int64 {
	total := s.current.responses
	for _, p := range s.perturbers {
		total += p.responses
	}
	return total
}

// Work returns a count of the steps taken, of about 4 ns each.
func (s *Search) Work() int {
	each := 50 + 2*s.problem.Pairs/max(1, len(s.problem.Drivers)) + s.problem.Pairs/max(1, len(s.problem.Value))/2
	if len(s.problem.Drivers) > 0 && s.problem.Drivers[0].Alpha != 1 {
		each *= 5
	}
	return int(s.Responses()) * each
}

// Offer moves the search to start, whose menus may be too short, and lets every driver
// respond for at most sweeps rounds.
func (s *Search) Offer(start problem.Solution, sweeps int) {
	s.current.reset(start)
	s.Settle(sweeps)
}

// Settle lets every driver respond for at most sweeps rounds.
func (s *Search) Settle(sweeps int) {
	s.current.settle(sweeps, s.stopped)
	s.record()
}

// SettleBeside is Settle, with another thread running beside.
func (s *Search) SettleBeside(sweeps int, beside func()) {
	parallel.For(s.threads, 2, func(_, task int) {
		if task == 0 {
			s.Settle(sweeps)
		} else {
			beside()
		}
	})
}

// Answered returns each order's chance of an answer from the menus that the search is at.
func (s *Search) Answered() []float64 {
	answered := make([]float64, len(s.problem.Value))
	for o, value := range s.problem.Value {
		if value > 0 {
			answered[o] = 1 - s.current.open[o]/value
		}
	}
	return answered
}

// Retreat moves the search back to the best menus.
func (s *Search) Retreat() {
	if !slices.Equal(s.current.menus, s.best) {
		copy(s.current.menus, s.best)
		s.current.rebuild()
		s.Settle(1)
	}
}

func (s *Search) record() {
	if objective := s.current.objective(); objective > s.Objective {
		s.Objective, s.best = objective, append(s.best[:0], s.current.menus...)
	}
}

// Perturb tries about this many moves, at least 1. A move that loses x is taken with chance exp(−x / heat),
// with heat in units of the mean order value. One thread first runs beside, unless that is nil.
//
// The lanes each try their share from the present menus. Their moves are then replayed in
// turn, and kept if they still pass.
func (s *Search) Perturb(moves int, heat float64, beside func()) {
	s.prepare()
	s.rounds++
	var kept [lanes][]move
	used := min(lanes, moves)
	each := (moves + used - 1) / used
	parallel.For(len(s.perturbers), used+1, func(worker, task int) {
		if task == 0 {
			if beside != nil {
				beside()
			}
			return
		}
		lane := task - 1
		p := s.perturbers[worker]
		p.copyFrom(s.current)
		p.rng = random.Stream(s.seed, s.rounds, lane)
		for range each {
			if s.stopped() {
				return
			}
			if m, ok := p.try(p.rng.IntN(len(p.menus)), -heat*s.problem.MeanValue*p.rng.ExpFloat64()); ok {
				kept[lane] = append(kept[lane], m)
			}
		}
	})
	for _, p := range s.perturbers {
		clear(p.menus) // or they would keep old menus from the collector
	}
	s.Moves += int64(each * used)
	for _, lane := range kept {
		for _, m := range lane {
			if s.current.apply(m.changes) <= m.threshold {
				s.current.apply(m.changes)
			}
		}
	}
	s.record()
}

// prepare makes the perturbers on first use, and brings the orders' rents up to date.
func (s *Search) prepare() {
	if s.guide == nil {
		s.guide = &guide{suitors: suitorsByOrder(s.problem), rent: make([]float64, len(s.problem.Value))}
		for range min(s.threads, lanes+1) {
			s.perturbers = append(s.perturbers, &perturber{state: newState(s.problem), guide: s.guide})
		}
	}
	c := s.current
	for o, open := range c.open {
		s.guide.rent[o] = s.problem.Value[o] - open
	}
	for d, m := range c.menus {
		if len(m.pairs) > 0 {
			o := c.standings[d].heads[0]
			s.guide.rent[o] -= c.open[o] * (1/m.miss[0] - 1)
		}
	}
}
