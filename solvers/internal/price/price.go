package price

import (
	"math"
	"slices"

	"github.com/disclose/disclose/internal/parallel"
	"github.com/disclose/disclose/internal/random"
	"github.com/disclose/disclose/solvers/internal/problem"
)

const (
	// learnRatio and boundRatio are how narrow a band of menu weights must be, to steer by and to report.
	learnRatio, boundRatio = 1.1, 1.01
	// batches is how often in a pass all prices move.
	batches        = 16
	leastLogDemand = -20.0
	mostLogDemand  = 3.4 // a demand of 30
	// notable is a load that moves its order's price at once, before the next driver bids.
	notable = 0.1
)

// Prices learns the orders' demands by incremental subgradient steps. Drivers bid one at a time and
// move the prices as they go, as in an auction: bidding at once, they would all rush the same order.
type Prices struct {
	problem *problem.Problem
	seed    int64
	stopped func() bool

	logDemand []float64
	tariffs   []tariff
	pending   []float64 // loads not yet in logDemand
	mean      []float64 // the sum of logDemand over samples
	samples   float64
	bidder    bidder

	// Suggestion has the menus that drivers last bid for. They may break the size limits.
	Suggestion problem.Solution
	Passes     int64
}

// New starts from the demands that meet each order's chance of an answer.
func New(p *problem.Problem, answered []float64, seed int64, stopped func() bool) *Prices {
	s := blank(p, stopped)
	s.seed = seed
	for o, chance := range answered {
		s.move(o, math.Log(max(1e-3, -math.Log1p(-min(chance, 0.8)))))
	}
	return s
}

// AtRents returns the prices that leave the orders these rents, such as a matching's duals.
func AtRents(p *problem.Problem, rents []float64, stopped func() bool) *Prices {
	s := blank(p, stopped)
	for o, rent := range rents {
		low, high := leastLogDemand, mostLogDemand
		for range 50 {
			if middle := (low + high) / 2; newTariff(p.Value[o], math.Exp(middle)).rent < rent {
				low = middle
			} else {
				high = middle
			}
		}
		s.move(o, high)
	}
	return s
}

func blank(p *problem.Problem, stopped func() bool) *Prices {
	n := len(p.Value)
	return &Prices{
		problem: p, stopped: stopped, Suggestion: make(problem.Solution, len(p.Drivers)),
		logDemand: make([]float64, n), tariffs: make([]tariff, n), pending: make([]float64, n), mean: make([]float64, n),
	}
}

func (s *Prices) move(o int, by float64) {
	s.logDemand[o] = min(max(s.logDemand[o]+by, leastLogDemand), mostLogDemand)
	s.tariffs[o] = newTariff(s.problem.Value[o], math.Exp(s.logDemand[o]))
}

// Work returns a count of the steps taken, of about 4 ns each.
func (s *Prices) Work() int { return s.bidder.work }

// Learn lets each driver bid once.
func (s *Prices) Learn() {
	// A demand that is met twice over grows by the factor exp(step).
	step := 0.3 / (1 + float64(s.Passes)/4)
	s.Passes++
	drivers := random.Stream(s.seed, -1, int(s.Passes)).Perm(len(s.problem.Drivers))
	size := max(1, (len(drivers)+batches-1)/batches)
	for batch := range slices.Chunk(drivers, size) {
		for _, d := range batch {
			if s.stopped() {
				return
			}
			s.sell(d, step)
		}
		drift := float64(len(batch)) / float64(len(drivers))
		for o, load := range s.pending {
			s.move(o, min(1, step*(load-drift)))
			s.pending[o] = 0
			s.mean[o] += s.logDemand[o] * drift
		}
		s.samples += drift
		s.bidder.work += 10 * len(s.pending)
	}
}

func (s *Prices) sell(d int, step float64) {
	driver := &s.problem.Drivers[d]
	menu := s.Suggestion[d][:0]
	_, best := s.bidder.bid(driver, s.tariffs, learnRatio)
	s.bidder.purchases(best, func(pair int32, shown, load float64) {
		if o := int(driver.Order[pair]); load >= notable {
			s.move(o, step*load)
		} else {
			s.pending[o] += load
		}
		if shown > 0.5 {
			menu = append(menu, pair)
		}
	})
	s.Suggestion[d] = menu
}

// Forget starts a new mean of the demands.
func (s *Prices) Forget() {
	clear(s.mean)
	s.samples = 0
}

// Bound returns the bound at the mean of the demands since Forget, and +Inf if stopped.
func (s *Prices) Bound(threads int) float64 {
	tariffs := slices.Clone(s.tariffs)
	total := 0.0
	for o := range tariffs {
		if s.samples > 0 {
			tariffs[o] = newTariff(s.problem.Value[o], math.Exp(s.mean[o]/s.samples))
		}
		total += tariffs[o].rent
	}
	threads = s.problem.Threads(threads)
	bidders, paid := make([]bidder, threads), make([]float64, len(s.problem.Drivers))
	parallel.For(threads, len(paid), func(worker, d int) {
		if paid[d] = math.Inf(1); !s.stopped() {
			paid[d], _ = bidders[worker].bid(&s.problem.Drivers[d], tariffs, boundRatio)
		}
	})
	for _, amount := range paid {
		total += amount
	}
	return total
}

// Pays returns what order o pays for probability p at the present prices.
func (s *Prices) Pays(o int, p float64) float64 { return p * s.tariffs[o].rate(p) }
