package tree

import "math"

// point is one choice of knots for some of an order's drivers: the value left open, and the price paid.
type point struct {
	open, cost float64
	from       int32 // the point that it extends
	knot       int32
}

// frontier solves an order's part: the least open + cost over one knot for each driver.
//
// Whatever the other drivers do multiplies open by a factor of at most 1, so only the lower
// convex hull of the points can matter, and only where its slope is above −1. Stage k is that
// hull for the first k drivers, by falling open.
type frontier struct {
	points []point
	stage  []int // stage k is points[stage[k]:stage[k+1]]
	a, b   []point
}

func (f *frontier) start(value float64) {
	f.points = append(f.points[:0], point{open: value})
	f.stage = append(f.stage[:0], 0, 1)
}

func (f *frontier) hull(k int) []point { return f.points[f.stage[k]:f.stage[k+1]] }

func (f *frontier) extend(l *link) {
	base := f.stage[len(f.stage)-2]
	hull := f.points[base:]
	merged := f.a[:0]
	miss, cost := 1-l.knot[0], l.cost[0]
	for i, p := range hull {
		merged = push(merged, point{p.open * miss, p.cost + cost, int32(base + i), 0})
	}
	for j := 1; j <= l.segments && l.slope[j-1] < hull[0].open; j++ {
		if j < l.segments && l.slope[j] == l.slope[j-1] {
			continue // not a corner
		}
		miss, cost, slope := 1-l.knot[j], l.cost[j], l.slope[j-1]
		next, k := f.b[:0], 0
		for i, p := range hull {
			if p.open <= slope {
				break // the knot before is better from here on
			}
			candidate := point{p.open * miss, p.cost + cost, int32(base + i), int32(j)}
			for ; k < len(merged) && merged[k].open >= candidate.open; k++ {
				next = push(next, merged[k])
			}
			next = push(next, candidate)
		}
		for _, p := range merged[k:] {
			next = push(next, p)
		}
		merged, f.b = next, merged
	}
	f.a = merged
	f.points = append(f.points, merged...)
	f.stage = append(f.stage, len(f.points))
}

// push adds p, whose open is no more than any in the hull, unless it cannot matter.
func push(hull []point, p point) []point {
	n := len(hull)
	if n > 0 && p.open+p.cost >= hull[n-1].open+hull[n-1].cost {
		return hull
	}
	for ; n > 0; n-- {
		last := &hull[n-1]
		if p.cost > last.cost && (n == 1 || (last.cost-hull[n-2].cost)*(last.open-p.open) < (p.cost-last.cost)*(hull[n-2].open-last.open)) {
			break
		}
	}
	return append(hull[:n], p)
}

// solve returns the most that an order of this value keeps after paying for its links' probabilities,
// and marks the knots that it takes.
func (f *frontier) solve(value float64, links []*link) float64 {
	f.start(value)
	for _, l := range links {
		f.extend(l)
	}
	best := f.points[len(f.points)-1]
	for k, p := len(links)-1, best; k >= 0; k, p = k-1, f.points[p.from] {
		links[k].taken = int(p.knot)
	}
	return value - best.open - best.cost
}

// keeps returns the order's part when one driver gives probability p for nothing.
// Before and after are the hulls of the other drivers, each of which has the value as a factor.
func keeps(value, p float64, before, after []point) float64 {
	if value == 0 {
		return 0
	}
	least, miss := math.Inf(1), (1-p)/value
	for _, a := range before {
		open := a.open * miss
		for _, b := range after {
			if total := open*b.open + a.cost + b.cost; total < least {
				least = total
			}
		}
	}
	return value - least
}
