package tree

import (
	"cmp"
	"slices"

	"github.com/disclose/disclose/internal/logit"
	"github.com/disclose/disclose/solvers/internal/assort"
	"github.com/disclose/disclose/solvers/internal/problem"
)

// tighten applies the size limits and dominance until they fix no more pairs, and boxes each
// probability. It reports false if the node cannot hold an optimum.
func (w *worker) tighten() bool {
	for {
		w.collect()
		for d, links := range w.byDriver {
			if !w.box(&w.problem.Drivers[d], links) {
				return false
			}
		}
		w.collect()
		for o, links := range w.byOrder {
			boxOpenValues(w.problem.Value[o], links)
		}
		fixed := 0
		for d, links := range w.byDriver {
			count, ok := w.dominate(&w.problem.Drivers[d], links)
			if !ok {
				return false
			}
			fixed += count
		}
		if fixed == 0 {
			// Strong links first keep the order's hulls short for longest.
			for _, links := range w.byOrder {
				slices.SortStableFunc(links, func(a, b *link) int { return cmp.Compare(b.low, a.low) })
			}
			return true
		}
	}
}

// collect lists the pairs that are not hidden.
func (w *worker) collect() {
	w.active = w.active[:0]
	for o := range w.byOrder {
		w.byOrder[o] = w.byOrder[o][:0]
	}
	for d := range w.byDriver {
		w.byDriver[d] = w.byDriver[d][:0]
	}
	for i := range w.links {
		if l := &w.links[i]; l.fate != hidden {
			w.active = append(w.active, l)
			w.byDriver[l.driver], w.byOrder[l.order] = append(w.byDriver[l.driver], l), append(w.byOrder[l.order], l)
		}
	}
}

// box sets the range of each of a driver's probabilities, and reports whether any menu is feasible.
func (w *worker) box(d *problem.Driver, links []*link) bool {
	var h held
	for _, l := range links {
		if l.fate == shown {
			h = h.with(l)
		}
	}
	if h.size > d.Max || len(links) < d.Min {
		return false
	}
	rest, menu := w.rest[:0], w.chooser.menu[:0]
	for _, l := range links {
		if l.fate == free && len(links) == d.Min {
			l.fate, h = shown, h.with(l)
		} else if l.fate == free && h.size == d.Max {
			l.fate = hidden
		}
		switch l.fate {
		case free:
			rest = append(rest, l)
		case shown:
			menu = append(menu, l)
		}
	}
	w.rest, w.chooser.menu = rest, menu
	if d.Rough {
		w.boxRough(d, links, menu, len(rest) == 0)
		return true
	}
	least, most := outsideRange(d, h, rest)
	added := heaviest(d, h, rest)
	for _, l := range menu {
		l.low, l.high = l.weight/(most+h.weight+added), l.weight/(least+h.weight)
	}
	for _, l := range rest {
		l.low, l.high = l.weight/(most+h.weight+added), l.weight/(least+h.weight+l.weight)
	}
	return true
}

func (w *worker) boxRough(d *problem.Driver, links, menu []*link, settled bool) {
	for _, l := range links {
		l.low, l.high = 0, 1
		if d.Alpha <= 1 {
			l.high = logit.Sigmoid(d.Lead[l.pair])
		}
	}
	if settled {
		w.chooser.driver = d
		for k, miss := range w.chooser.misses(menu) {
			menu[k].low, menu[k].high = 1-miss, 1-miss
		}
	}
}

// boxOpenValues bounds what each link's order is worth to its driver, from products before and after it.
func boxOpenValues(value float64, links []*link) {
	least, most := value, value
	for _, l := range links {
		l.least, l.most = least, most
		least, most = least*(1-l.high), most*(1-l.floor())
	}
	least, most = 1, 1
	for k := len(links) - 1; k >= 0; k-- {
		l := links[k]
		l.least, l.most = l.least*least, l.most*most
		least, most = least*(1-l.high), most*(1-l.floor())
	}
}

// dominate uses that an optimal menu is a best response. At α = 1 that shows an order when its
// open value is above the menu's own value, and hides it when below, as far as the size limits let it.
func (w *worker) dominate(d *problem.Driver, links []*link) (fixed int, ok bool) {
	if d.Nest != nil || d.Rough {
		return 0, true
	}
	worst := w.response(d, links, func(l *link) float64 { return l.least }, false)
	best := w.response(d, links, func(l *link) float64 { return l.most }, true)
	if worst > best+w.rounding {
		return 0, false
	}
	count := 0
	for _, l := range links {
		if l.fate == shown {
			count++
		}
	}
	mayDrop, mayAdd := d.Min == 0 || count > d.Min, d.Max >= len(links)
	for _, l := range links {
		switch {
		case l.most < worst-w.rounding && l.fate == shown && mayDrop:
			return 0, false
		case l.most < worst-w.rounding && l.fate == free && count >= d.Min:
			l.fate = hidden
			fixed++
		case l.least > best+w.rounding && l.fate == free && mayAdd:
			l.fate = shown
			fixed++
		}
	}
	return fixed, true
}

// response returns the value of the driver's best menu at these open values. With bind, the menu
// must have the pairs that the node shows.
func (w *worker) response(d *problem.Driver, links []*link, open func(*link) float64, bind bool) float64 {
	linear := &w.linear
	linear.Earned, linear.Held, linear.Min, linear.Max = 0, 1, d.Min, d.Max
	items := w.items[:0]
	for _, l := range links {
		if bind && l.fate == shown {
			linear.Earned, linear.Held = linear.Earned+l.weight*open(l), linear.Held+l.weight
			linear.Min, linear.Max = max(0, linear.Min-1), linear.Max-1
		} else {
			items = append(items, assort.Item{Weight: l.weight, Price: open(l)})
		}
	}
	w.items = items
	_, bound, _ := linear.Beat(0, items)
	return bound
}
