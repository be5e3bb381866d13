package tree

import "math"

// probe fixes pairs by reduced cost, and returns how many, with a bound that is at most the given one.
//
// One driver at a time trades prices for the truth: what each order keeps, as a function of that
// driver's probability. A pair is fixed if no menu that reverses it reaches the cutoff.
func (w *worker) probe(bound float64) (fixed int, tighter float64) {
	slack := w.slack(bound)
	total := w.evaluate(slack)
	for d := range w.byDriver {
		w.others[d] = total - w.driverPart[d]
	}
	for o, links := range w.byOrder {
		if w.stopped() {
			return 0, bound
		}
		w.sendTruth(o, links, w.grain(slack))
	}
	c := &w.chooser
	for d, links := range w.byDriver {
		if w.stopped() {
			break
		}
		driver, floor := &w.problem.Drivers[d], w.cutoff-w.others[d]-slack
		copies := w.rest[:0]
		for _, l := range links {
			copies = append(copies, &w.truth[w.index(l)])
		}
		w.rest = copies
		c.begin(driver, floor, slack)
		best := c.search(copies)
		if !c.found && c.unproved == floor {
			return 0, w.cutoff
		}
		bound = min(bound, best+w.others[d])
		if !c.found {
			continue
		}
		c.offer(copies)
		for k, l := range copies {
			if l.fate != free || w.stopped() {
				continue
			}
			kept := hidden
			if l.fate = shown; l.chosen {
				l.fate, kept = hidden, shown
			}
			c.begin(driver, floor, slack)
			c.search(copies)
			w.work += c.cost(links)
			if l.fate = free; !c.found && c.unproved == floor {
				l.fate, links[k].fate = kept, kept
				fixed++
			}
		}
	}
	return fixed, bound
}

// sendTruth prices each link of order o at what the order keeps. That is convex in the probability,
// so its chords between the knots over-estimate it.
func (w *worker) sendTruth(o int, links []*link, grain float64) {
	value := w.problem.Value[o]
	w.forward.solve(value, grain, links)
	w.backward.start(value, grain)
	for k := len(links) - 1; k >= 0; k-- {
		l := links[k]
		before, after := w.forward.hull(k), w.backward.hull(len(links)-1-k)
		truth := &w.truth[w.index(l)]
		*truth = *l
		var kept [maxSegments + 1]float64
		for j := range l.segments + 1 {
			kept[j] = keeps(value, l.knot[j], before, after)
		}
		for j := range l.segments {
			truth.slope[j] = (kept[j+1] - kept[j]) / (l.knot[j+1] - l.knot[j])
		}
		truth.project(0, math.Inf(1))
		w.others[l.driver] += kept[0] - truth.cost[0] + w.forward.loss + w.backward.loss - w.orderPart[o]
		w.work += len(before) * len(after) * l.segments / 2
		w.backward.extend(l)
	}
}
