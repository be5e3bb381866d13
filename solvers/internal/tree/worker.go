package tree

import (
	"math"

	"github.com/disclose/disclose/solvers/internal/assort"
	"github.com/disclose/disclose/solvers/internal/problem"
	"github.com/disclose/disclose/solvers/internal/search"
)

var (
	RootSteps  = 100
	NodeSteps  = 40
	RootRounds = 8
	NodeRounds = 2
	Again      = 0.1
	Rule       = 0
	PP         = 1.0
)

// worker bounds one node at a time. What it finds depends on the node alone, never on the nodes before it.
type worker struct {
	problem  *problem.Problem
	stopped  func() bool
	rounding float64

	incumbent, cutoff float64

	links, truth      []link
	first             []int // by driver: where their links begin
	active            []*link
	byDriver, byOrder [][]*link

	driverPart, orderPart []float64
	others                []float64 // by driver: the bound without their part

	chooser           chooser
	forward, backward frontier
	polisher          *search.Polisher
	linear            assort.Linear
	items             []assort.Item
	rest              []*link
	knots             []float64
	start             problem.Solution

	steps, work int
}

func newWorker(p *problem.Problem, stopped func() bool) *worker {
	m, n := len(p.Drivers), len(p.Value)
	w := &worker{
		problem: p, stopped: stopped, truth: make([]link, p.Pairs), links: make([]link, 0, p.Pairs),
		byDriver: make([][]*link, m), byOrder: make([][]*link, n), start: make(problem.Solution, m),
		driverPart: make([]float64, m), orderPart: make([]float64, n), others: make([]float64, m),
		polisher: search.NewPolisher(p), rounding: 1e-12 * p.TopValue,
	}
	for d := range p.Drivers {
		driver := &p.Drivers[d]
		w.first = append(w.first, len(w.links))
		for i, o := range driver.Order {
			l := link{driver: int32(d), order: o, pair: int32(i), weight: driver.Weight[i]}
			if driver.Nest != nil {
				l.nest = driver.Nest[i]
			}
			w.links = append(w.links, l)
		}
	}
	return w
}

func (w *worker) index(l *link) int { return w.first[l.driver] + int(l.pair) }

// outcome is what became of a node.
type outcome struct {
	children    []*node
	menus       problem.Solution // better than the incumbent, or nil
	objective   float64
	steps, work int
	fixed       int
}

// expand bounds n, fixes what it can, and branches unless the bound falls to within margin of the incumbent.
func (w *worker) expand(n *node, incumbent, margin float64) (out outcome) {
	w.incumbent, w.cutoff, w.steps, w.work = incumbent, incumbent+margin, 0, 0
	defer func() { out.steps, out.work = w.steps, w.work }()
	w.load(n)
	bound, steps, rounds := n.bound, NodeSteps, NodeRounds
	if n.depth == 0 {
		steps, rounds = RootSteps, RootRounds
	}
	for round, again := 0, true; ; round++ {
		if !w.tighten() {
			return out
		}
		open := w.countFree()
		if open == 0 {
			w.polish(&out, margin)
			return out
		}
		w.reknot()
		if round == rounds || !again || w.stopped() {
			break
		}
		before := bound
		if bound = min(bound, w.descend(bound, steps)); bound <= w.cutoff {
			return out
		}
		w.polish(&out, margin)
		var fixed int
		if fixed, bound = w.probe(bound); bound <= w.cutoff {
			return out
		}
		out.fixed += fixed
		again = float64(fixed) > Again*float64(open) && round == 0 || before-bound > 0.3*(before-w.cutoff) || n.depth == 0 && before-bound > 0.05*(before-w.cutoff)
	}
	out.children = w.split(w.mostContested(), bound, n.depth+1)
	return out
}

func (w *worker) countFree() (count int) {
	for _, l := range w.active {
		if l.fate == free {
			count++
		}
	}
	return count
}

// reknot fits each price to its pair's present range.
func (w *worker) reknot() {
	for _, l := range w.active {
		hint := 0.0
		if l.meanShown > 0.05 {
			hint = l.meanOffered / l.meanShown
		}
		w.knots = l.placeKnots(w.knots, hint)
		l.through(w.knots, l.at, l.least, l.most)
	}
}

// polish lets the drivers respond from the menus that the bound leans to.
func (w *worker) polish(out *outcome, margin float64) {
	for d, links := range w.byDriver {
		w.start[d] = w.start[d][:0]
		for _, l := range links {
			if (l.fate == shown || l.meanShown > 0.5) && len(w.start[d]) < w.problem.Drivers[d].Max {
				w.start[d] = append(w.start[d], l.pair)
			}
		}
	}
	if menus, objective := w.polisher.Polish(w.start, w.incumbent); menus != nil {
		out.menus, out.objective = menus, objective
		w.incumbent, w.cutoff = objective, objective+margin
	}
}

// mostContested picks the free pair on which the drivers' part wavers most, by its probability.
func (w *worker) mostContested() *link {
	var best *link
	most := math.Inf(-1)
	for _, l := range w.active {
		if l.fate != free {
			continue
		}
		x := l.meanShown
		p := l.meanOffered / max(x, 1e-9)
		var score float64
		switch Rule {
		case 0:
			score = x*(1-x)*math.Pow(p, PP) + 1e-4*l.high
		case 1:
			score = x*(1-x)*math.Pow(l.at(p), PP) + 1e-4*l.high
		case 2:
			score = x*x*(1-x)*math.Pow(p, PP) + 1e-4*l.high
		case 3:
			score = x*(1-x)*math.Pow(l.high, PP) + 1e-4*l.high
		case 4:
			score = x*(1-x)*math.Pow(l.at(p), PP)*(l.penalty+0.1*w.slack(1)) + 1e-9*l.high
		}
		if score > most {
			best, most = l, score
		}
	}
	return best
}
