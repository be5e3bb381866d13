package tree

import "math"

var (
	Beta     = 0.2
	Lam      = 0.3
	Shrink   = 0.7
	Patience = 5
	MeanW    = 0.1
	Under    = 0.0
	Grow     = 1.0
	Quit     = 1.0
)

// evaluate returns the bound at the present prices, and marks both parts' choices on the links.
func (w *worker) evaluate(slack float64) float64 {
	w.steps++
	total := 0.0
	c := &w.chooser
	for d, links := range w.byDriver {
		c.begin(&w.problem.Drivers[d], -1, slack)
		c.menu = c.menu[:0]
		for _, l := range links {
			if l.fate == shown || l.chosen {
				c.menu = append(c.menu, l)
			}
		}
		c.consider(c.menu)
		w.driverPart[d] = c.search(links)
		w.work += c.visits * len(links)
		if c.found {
			c.offer(links)
		}
		total += w.driverPart[d]
		if w.stopped() {
			return math.Inf(1)
		}
	}
	for o, links := range w.byOrder {
		w.orderPart[o] = w.forward.solve(w.problem.Value[o], links)
		w.work += 2 * len(w.forward.points)
		total += w.orderPart[o]
	}
	return total
}

// descend lowers the bound by at most limit deflected subgradient steps, and leaves the best prices
// on the links. It ends early at the cutoff, or when the bound falls too slowly to reach it.
func (w *worker) descend(start float64, limit int) float64 {
	best, length, idle := math.Inf(1), Lam, 0
	checkpoint := math.Inf(1)
	for step := range limit {
		bound := w.evaluate(w.slack(min(best, start)))
		if bound < best {
			best, idle = bound, 0
			length = min(Lam, length*Grow)
			for _, l := range w.active {
				l.saved = l.slope
			}
		} else if idle++; idle >= Patience {
			length, idle = length*Shrink, 0
		}
		if best <= w.cutoff || w.stopped() {
			return best
		}
		if step%10 == 9 {
			if step >= 19 && (checkpoint-best)*Quit < (best-w.cutoff)*0.05 {
				break
			}
			checkpoint = best
		}
		norm := w.deflect(max(Beta, 1/float64(step+1)), max(MeanW, 1/float64(step+1)))
		if norm == 0 {
			break
		}
		size := length * (bound - w.incumbent + Under*(best-w.incumbent)) / norm
		for _, l := range w.active {
			for j := range l.segments {
				l.slope[j] -= size * l.direction[j]
			}
			l.project(l.least, l.most)
		}
	}
	for _, l := range w.active {
		l.slope = l.saved
		l.integrate()
	}
	return best
}

// slack is what each driver's search may give away: a small part of the gap that is left.
func (w *worker) slack(bound float64) float64 {
	return 0.005 * (bound - w.incumbent) / float64(len(w.byDriver))
}

// deflect blends the subgradient into the direction, and returns the direction's squared length.
// For each piece of a price, the subgradient is the part of it that the driver covers less the order's.
func (w *worker) deflect(blend, meanBlend float64) (norm float64) {
	for _, l := range w.active {
		for j := range l.segments {
			length, gradient := l.knot[j+1]-l.knot[j], 0.0
			if l.offered >= l.knot[j+1] {
				gradient = 1
			} else if l.offered > l.knot[j] {
				gradient = (l.offered - l.knot[j]) / length
			}
			if j < l.taken {
				gradient--
			}
			direction := l.direction[j] + blend*(gradient-l.direction[j])
			l.direction[j] = direction
			if direction > 0 && l.slope[j] > l.least || direction < 0 && l.slope[j] < l.most {
				norm += length * direction * direction
			}
		}
		isShown := 0.0
		if l.chosen {
			isShown = 1
		}
		l.meanShown += meanBlend * (isShown - l.meanShown)
		l.meanOffered += meanBlend * (l.offered - l.meanOffered)
	}
	w.work += 4 * len(w.active)
	return norm
}
