// Package tree proves menus optimal by branch-and-bound on a bound with a price curve for each pair.
//
// Let each order pay each driver φ(p) for their probability p. The payments cancel, so
//
//	objective ≤ Σ over drivers of max over menus of Σ φ(p)
//	          + Σ over orders of max over probabilities of (value · (1 − Π (1 − p)) − Σ φ(p))
//
// for any prices. With linear prices an order can trade a driver's sure p for a chance of p̄ that
// never collides with another driver's. A convex curve charges for that, and closes most of the gap.
package tree

import (
	"container/heap"
	"math"

	"github.com/disclose/disclose/internal/parallel"
	"github.com/disclose/disclose/solvers/internal/problem"
)

// MaxPairs is the largest market that the tree takes. It bounds the tree's depth, and so its memory.
const MaxPairs = 10_000

// batch is how many nodes are expanded against one incumbent. It is fixed, so that the result
// does not depend on the number of threads.
const batch = 24

// Price is a starting price for probability p on order o.
type Price func(o int, p float64) float64

// Tree is a search in progress.
type Tree struct {
	// Menus is the best solution that the tree itself has found, and nil if none beat the incumbent.
	Menus     problem.Solution
	Incumbent float64
	// Memory is the most bytes that open nodes take before the search turns depth-first. At twice
	// that, new nodes keep no prices.
	Memory int

	Nodes, Prunes, Fixed, Steps int64
	Work                        int // steps of about 4 ns each

	margin  float64
	workers []*worker
	best    byBound
	deep    []*node
	bytes   int
}

// New plants the root, with whichever of the starting prices bounds it best. Nodes within margin
// of the incumbent will be pruned.
func New(p *problem.Problem, incumbent, bound, margin float64, starts []Price, threads int, stopped func() bool) *Tree {
	t := &Tree{Incumbent: incumbent, Memory: 96 << 20, margin: margin, workers: make([]*worker, min(threads, batch))}
	w := newWorker(p, stopped)
	t.workers[0] = w
	root := &node{bound: bound, parent: &snapshot{fates: make([]fate, p.Pairs)}}
	w.incumbent = incumbent
	w.load(root)
	if !w.tighten() {
		return t
	}
	least := math.Inf(1)
	for _, price := range starts {
		for _, l := range w.active {
			l.segments = 1
			w.knots = l.placeKnots(w.knots, w.segments(), 0)
			l.through(w.knots, func(p float64) float64 { return price(int(l.order), p) }, l.least, l.most)
		}
		if at := w.evaluate(w.slack(bound)); at < least {
			least, root.parent = at, w.snapshot()
		}
	}
	t.add(root)
	return t
}

// Done reports whether the incumbent is proved to be within the margin of the optimum.
func (t *Tree) Done() bool { return len(t.best)+len(t.deep) == 0 }

// Bound returns the highest bound of any node, open or pruned.
func (t *Tree) Bound() float64 {
	bound := t.Incumbent + t.margin
	if len(t.best) > 0 {
		bound = max(bound, t.best[0].bound)
	}
	for _, n := range t.deep {
		bound = max(bound, n.bound)
	}
	return bound
}

// Step expands one batch of nodes.
func (t *Tree) Step() {
	nodes := t.take()
	outcomes := make([]outcome, len(nodes))
	first := t.workers[0]
	parallel.For(len(t.workers), len(nodes), func(worker, i int) {
		if t.workers[worker] == nil {
			t.workers[worker] = newWorker(first.problem, first.stopped)
		}
		outcomes[i] = t.workers[worker].expand(nodes[i], t.Incumbent, t.margin)
	})
	for i := len(outcomes) - 1; i >= 0; i-- {
		out := outcomes[i]
		if out.menus != nil && out.objective > t.Incumbent {
			t.Menus, t.Incumbent = out.menus, out.objective
		}
		if out.children == nil {
			t.Prunes++
		}
		t.Nodes, t.Fixed, t.Steps, t.Work = t.Nodes+1, t.Fixed+int64(out.fixed), t.Steps+int64(out.steps), t.Work+out.work
		if t.bytes > 2*t.Memory && out.children != nil {
			out.children[0].parent.prices = nil
		}
		for _, child := range out.children {
			t.add(child)
		}
	}
}

func (t *Tree) add(n *node) {
	if t.bytes += n.bytes(); t.bytes > t.Memory {
		t.deep = append(t.deep, n)
	} else {
		heap.Push(&t.best, n)
	}
}

// take returns the next nodes that can still beat the incumbent: the newest while memory is
// short, and otherwise those of highest bound.
func (t *Tree) take() (nodes []*node) {
	size := batch
	if t.bytes > 2*t.Memory {
		size = 1
	}
	for len(nodes) < size && !t.Done() {
		var n *node
		if last := len(t.deep) - 1; last >= 0 {
			n, t.deep[last], t.deep = t.deep[last], nil, t.deep[:last]
		} else {
			n = heap.Pop(&t.best).(*node)
		}
		if t.bytes -= n.bytes(); !(n.bound <= t.Incumbent+t.margin) {
			nodes = append(nodes, n)
		} else {
			t.Prunes++
		}
	}
	return nodes
}

type byBound []*node

func (h byBound) Len() int           { return len(h) }
func (h byBound) Less(i, j int) bool { return h[i].bound > h[j].bound }
func (h byBound) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *byBound) Push(n any)        { *h = append(*h, n.(*node)) }

func (h *byBound) Pop() any {
	last := len(*h) - 1
	n := (*h)[last]
	(*h)[last], *h = nil, (*h)[:last]
	return n
}
