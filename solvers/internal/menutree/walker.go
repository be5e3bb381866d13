package menutree

import (
	"cmp"
	"math"
	"slices"
)

// padding keeps two threads' small, hot slices off one cache line.
const padding = 16

// listingCost is the time to work out a menu, in times to score one.
const listingCost = 64

// step shows one order to one driver.
type step struct {
	driver, order int32
	miss          float64
	before        float64 // the order's open value before the step
}

type incumbent struct {
	found     bool
	objective float64
	trail     []step
}

type child struct {
	menu  int32
	bound float64
}

// frame is a walker's scratch for one level.
type frame struct {
	cursor   cursor
	sums     []float64
	children []child
}

func (f *frame) sumsFor(p *page) []float64 {
	if len(f.sums) < len(p.menus) {
		f.sums = make([]float64, len(p.menus)+padding)
	}
	return f.sums
}

// walker is one thread's depth-first walk.
type walker struct {
	*search
	Work
	open     []float64 // each order's value times the chance that no fixed driver picks it
	reward   []float64
	trail    []step
	frames   []frame
	best     incumbent
	cutShort bool
	listed   int64 // menus worked out on the way, for want of room to keep them

	laneOpen, laneSums []lane
}

func (s *search) newWalker() *walker {
	return &walker{
		search: s, frames: make([]frame, len(s.drivers)), trail: make([]step, 0, padding),
		open:   append(make([]float64, 0, len(s.values)+padding), s.values...),
		reward: make([]float64, len(s.values), len(s.values)+padding),
	}
}

// dive finds a first incumbent: each driver in turn takes the best menu of its first page.
func (w *walker) dive() {
	defer w.undo(0)
	var scratch frame
	objective := 0.0
	for level, d := range w.drivers {
		if w.halted() {
			return
		}
		p := d.kept
		if p == nil {
			scratch.cursor.rewind(d)
			scratch.cursor.next(pageSize)
			p = &scratch.cursor.page
		}
		best, earns := p.scores(w.open, scratch.sumsFor(p), math.Inf(-1))
		if objective += earns; level == len(w.drivers)-1 && objective > w.best.objective+w.slack {
			w.record(d, p, best, objective)
		}
		w.show(d, p, int32(best))
	}
}

func (w *walker) visit(level int, bound float64) {
	if level == w.split {
		w.queue(bound)
		return
	}
	w.branch(level, bound)
}

// branch tries each menu of the driver at level. With pruning, bound is the node's: the objective
// if each driver from here on picked every order with its cap. Without, it is the objective so far.
func (w *walker) branch(level int, bound float64) {
	w.Nodes++
	d, f := w.drivers[level], &w.frames[level]
	if d.kept != nil {
		w.scan(level, d.kept, bound)
		return
	}
	for f.cursor.rewind(d); !w.halted() && f.cursor.next(pageSize); {
		w.listed += f.cursor.page.count
		w.scan(level, &f.cursor.page, bound)
	}
}

func (w *walker) halted() bool {
	w.cutShort = w.cutShort || w.Stopped() || w.Budget > 0 && w.Leaves+w.Prunes+w.listed*listingCost > w.Budget
	return w.cutShort
}

// scan is branch for the menus of one page.
func (w *walker) scan(level int, p *page, bound float64) {
	d, f, reward := w.drivers[level], &w.frames[level], w.open
	if w.Prune {
		// The driver's caps leave the bound, and each menu puts its true chances back.
		reward = w.reward
		for i := range d.pairs {
			order := d.pairs[i].Order
			reward[order] = w.open[order] * d.later[i]
			bound -= reward[order] * d.caps[i]
		}
	}
	best, earns := p.scores(reward, f.sumsFor(p), w.best.objective+w.slack-bound)
	switch {
	case level == len(w.drivers)-1:
		w.Leaves += p.count
		if best >= 0 && bound+earns > w.best.objective {
			w.record(d, p, best, bound+earns)
		}
	case w.Prune && best < 0:
		w.Prunes += p.count
	default:
		w.descend(level, p, bound)
	}
}

func (w *walker) descend(level int, p *page, base float64) {
	d, f, floor := w.drivers[level], &w.frames[level], math.Inf(-1)
	if w.Prune {
		floor = w.best.objective + w.slack
	}
	children := f.children[:0]
	for i := range p.menus {
		if bound := base + p.menus[i].scale*f.sums[i]; bound > floor {
			children = append(children, child{int32(i), bound})
		}
	}
	f.children = children
	// Just above the leaves, sorting costs more than a good incumbent saves.
	if w.Prune && level < len(w.drivers)-2 {
		slices.SortFunc(children, func(a, b child) int { return cmp.Or(cmp.Compare(b.bound, a.bound), int(a.menu-b.menu)) })
	}
	w.Prunes += p.count - int64(len(children))
	mark := len(w.trail)
	inLanes := level == len(w.drivers)-2 && level+1 != w.split && w.drivers[level+1].kept != nil
	for i := 0; i < len(children); i++ {
		if (!inLanes || i%(2*lanes) == 0) && w.halted() {
			return
		}
		switch c := children[i]; {
		case inLanes && i%lanes == 0 && i+lanes <= len(children) && w.leavesLose(p, (*[lanes]child)(children[i:])):
			i += lanes - 1
		case w.Prune && c.bound <= w.best.objective+w.slack:
			w.Prunes++
		default:
			w.show(d, p, c.menu)
			w.visit(level+1, c.bound)
			w.undo(mark)
		}
	}
}

func (w *walker) record(d *driver, p *page, menu int, objective float64) {
	mark := len(w.trail)
	w.show(d, p, int32(menu))
	w.best = incumbent{found: true, objective: objective, trail: append(w.best.trail[:0], w.trail...)}
	w.undo(mark)
	w.Improved(objective, w.bound)
}

// show fixes a menu.
func (w *walker) show(d *driver, p *page, menu int32) {
	scale, rest := p.menus[menu].scale, p.rests[menu]
	for menu != 0 {
		m := &p.menus[menu]
		w.push(int32(d.number), m.order, rest.miss(scale, m.weight))
		menu = m.parent
	}
}

func (w *walker) push(driver, order int32, miss float64) {
	w.trail = append(w.trail, step{driver, order, miss, w.open[order]})
	w.open[order] *= miss
}

func (w *walker) undo(mark int) {
	for i := len(w.trail) - 1; i >= mark; i-- {
		w.open[w.trail[i].order] = w.trail[i].before
	}
	w.trail = w.trail[:mark]
}
