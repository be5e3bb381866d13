package tree

// node is an open part of the search space.
type node struct {
	bound float64
	depth int
	// The node is its parent, with some more pairs decided.
	parent *snapshot
	links  []int32
	fate   fate
}

// snapshot is the state in which a node was split, shared by its children.
type snapshot struct {
	fates []fate
	// For each pair that is not hidden: its number of pieces, and each piece's start and slope.
	prices []float32
}

// bytes is the node's share of memory.
func (n *node) bytes() int {
	return 120 + 4*cap(n.links) + (len(n.parent.fates)+4*cap(n.parent.prices))/2
}

func (w *worker) snapshot() *snapshot {
	size := 0
	for _, l := range w.active {
		size += 1 + 2*l.segments
	}
	s := &snapshot{fates: make([]fate, len(w.links)), prices: make([]float32, 0, size)}
	for i := range w.links {
		l := &w.links[i]
		if s.fates[i] = l.fate; l.fate == hidden {
			continue
		}
		s.prices = append(s.prices, float32(l.segments))
		for j := range l.segments {
			s.prices = append(s.prices, float32(l.knot[j]), float32(l.slope[j]))
		}
	}
	return s
}

func (w *worker) split(l *link, bound float64, depth int) []*node {
	parent := w.snapshot()
	return []*node{{bound, depth, parent, []int32{int32(w.index(l))}, shown}, {bound, depth, parent, w.orbit(l), hidden}}
}

// load sets the links to n's fates and prices. A node without prices starts from none.
func (w *worker) load(n *node) {
	prices := n.parent.prices
	for i, fate := range n.parent.fates {
		l := &w.links[i]
		*l = link{driver: l.driver, order: l.order, pair: l.pair, weight: l.weight, nest: l.nest, fate: fate}
		l.segments = 1
		if fate != hidden && len(prices) > 0 {
			l.segments = int(prices[0])
			for j := range l.segments {
				l.knot[j], l.slope[j] = float64(prices[1+2*j]), float64(prices[2+2*j])
			}
			prices = prices[1+2*l.segments:]
		}
		l.knot[l.segments] = 1
		l.integrate()
	}
	for _, i := range n.links {
		w.links[i].fate = n.fate
	}
}
