package tree

import "math"

const (
	// firstStride scales Polyak's step. It shrinks after patience steps without a better bound.
	firstStride, shrink, patience = 0.9, 0.88, 30
	// A descent ends when a window of steps closes less than leastProgress of the gap.
	window, leastProgress = 15, 0.05
	// Of the gap that is left, the drivers' searches together may give away slackShare, and the
	// orders' hulls at worst grainShare / √pairs times that. They lose far less.
	slackShare, grainShare = 0.005, 1200
)

// evaluate returns the bound at the present prices, or +Inf if stopped, and marks both parts' choices on the links.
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
		w.work += c.cost(links)
		if c.found {
			c.offer(links)
		}
		total += w.driverPart[d]
		if w.stopped() {
			return math.Inf(1)
		}
	}
	for o, links := range w.byOrder {
		w.orderPart[o] = w.forward.solve(w.problem.Value[o], w.grain(slack), links)
		w.work += 8 * len(w.forward.points)
		total += w.orderPart[o]
		if w.stopped() {
			return math.Inf(1)
		}
	}
	return total
}

// descend lowers the bound by at most limit steps, and leaves the best prices on the links. It ends
// early at the cutoff, or when the bound falls too slowly to reach it.
func (w *worker) descend(start float64, limit int) float64 {
	// The first steps overshoot, so progress is judged by the lowest bound of each window alone.
	best, recent, earlier := math.Inf(1), math.Inf(1), math.Inf(1)
	stride, idle := firstStride, 0
	for step := range limit {
		bound := w.evaluate(w.slack(min(best, start)))
		if step > 2 {
			recent = min(recent, bound)
		}
		if bound < best {
			best, idle = bound, 0
			for _, l := range w.active {
				l.saved = l.slope
			}
		} else if idle++; idle >= patience {
			stride, idle = stride*shrink, 0
		}
		if best <= w.cutoff || w.stopped() {
			return best
		}
		if step%window == window-1 {
			if math.Abs(earlier-recent) < leastProgress*(best-w.cutoff) {
				break
			}
			earlier, recent = recent, math.Inf(1)
		}
		norm := w.steer(step)
		if !(norm > 0) || w.work > maxNodeWork {
			break
		}
		size := stride * (best - w.incumbent) / norm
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
	return slackShare * (bound - w.incumbent) / float64(len(w.byDriver))
}

// grain is what each stage of an order's hull may give away.
func (w *worker) grain(slack float64) float64 {
	return grainShare / math.Sqrt(float64(w.problem.Pairs)) * slack * float64(len(w.byDriver)) / float64(len(w.active)+1)
}

// steer sets each slope's direction, and returns the squared length by which to divide the gap.
//
// For each piece of a price, the subgradient is the part of it that the driver covers less the part
// that the order does. The direction is mostly the mean subgradient of the descent so far, which
// zigzags far less than the latest one. Short and steep pieces move faster.
func (w *worker) steer(step int) float64 {
	blend, recent := max(0.01, 1/float64(step+1)), max(0.05, 1/float64(step+1))
	base := 0.1 * w.problem.MeanValue
	var directionNorm, gradientNorm float64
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
			l.meanGradient[j] += blend * (gradient - l.meanGradient[j])
			direction := l.meanGradient[j] + 0.03*gradient
			speed := math.Sqrt(l.slope[j]+base) / (length + 0.03)
			l.direction[j] = speed * direction
			directionNorm += speed * length * direction * direction
			gradientNorm += speed * length * gradient * gradient
		}
		isShown := 0.0
		if l.chosen {
			isShown = 1
		}
		l.meanShown += recent * (isShown - l.meanShown)
		l.meanOffered += recent * (l.offered - l.meanOffered)
	}
	w.work += 10 * len(w.active)
	return math.Sqrt(directionNorm * gradientNorm)
}
