package tree

import (
	"math"
	"slices"
)

// maxSegments is the most pieces in the price of one pair.
const maxSegments = 8

// fate is what a node has decided about a pair.
type fate uint8

const (
	free fate = iota
	shown
	hidden
)

// curve is the price φ(p) of one pair's probability: convex, piecewise linear, and 0 at 0.
// Its knots span the probabilities that the pair can have, and its end pieces run on beyond them.
type curve struct {
	segments int
	knot     [maxSegments + 1]float64
	cost     [maxSegments + 1]float64 // φ at the knots
	slope    [maxSegments]float64
}

func (c *curve) at(p float64) float64 {
	j := c.segments - 1
	for j > 0 && p < c.knot[j] {
		j--
	}
	return c.cost[j] + c.slope[j]*(p-c.knot[j])
}

// integrate derives the costs from the slopes.
func (c *curve) integrate() {
	c.cost[0] = c.slope[0] * c.knot[0]
	for j := range c.segments {
		c.cost[j+1] = c.cost[j] + c.slope[j]*(c.knot[j+1]-c.knot[j])
	}
}

// project makes the slopes rise and lie in [least, most], moving them as little as it can
// when each counts by its length. It pools neighbours that are out of order.
func (c *curve) project(least, most float64) {
	for j := 1; j < c.segments; j++ {
		if c.slope[j] >= c.slope[j-1] {
			continue
		}
		first, mean := j, c.slope[j]
		for ; first > 0 && c.slope[first-1] > mean; first-- {
			share := (c.knot[first] - c.knot[first-1]) / (c.knot[j+1] - c.knot[first-1])
			mean += share * (c.slope[first-1] - mean)
		}
		for k := first; k <= j; k++ {
			c.slope[k] = mean
		}
	}
	for j := range c.segments {
		if c.slope[j] < least {
			c.slope[j] = least
		} else if c.slope[j] > most {
			c.slope[j] = most
		}
	}
	c.integrate()
}

// through sets the curve to pass through price at the knots, but for a constant.
func (c *curve) through(knots []float64, price func(p float64) float64, least, most float64) {
	var next curve
	next.segments = copy(next.knot[:], knots) - 1
	previous := price(knots[0])
	for j, p := range knots[1:] {
		cost := price(p)
		next.slope[j], previous = (cost-previous)/(p-knots[j]), cost
	}
	next.project(least, most)
	*c = next
}

const (
	// shortSegment is a piece of a price that is not worth halving.
	shortSegment = 0.02
	// narrowest keeps slopes from being differences of equal numbers.
	narrowest = 1e-9
)

// link is a pair in the node at hand.
type link struct {
	curve
	driver, order, pair int32
	fate                fate
	weight, nest        float64

	low, high   float64 // its probability when shown
	least, most float64 // the order's value, times the chance that no other driver picks it

	offered float64 // the probability that the driver's part chose
	chosen  bool    // whether the driver's part showed it
	taken   int     // the knot that the order's part chose

	meanGradient, direction [maxSegments]float64
	saved                   [maxSegments]float64 // the slopes of the best bound
	// Running means over the steps.
	meanShown, meanOffered float64
}

// floor is the least probability that the pair can have.
func (l *link) floor() float64 {
	if l.fate == shown {
		return l.low
	}
	return 0
}

// placeKnots returns knots for the link's present range. It keeps the corners of the price, so that the
// bound does not rise, adds hint, and halves the longest pieces until there are segments of them.
func (l *link) placeKnots(knots []float64, segments int, hint float64) []float64 {
	top := max(l.high, narrowest)
	knots = append(knots[:0], min(l.floor(), top-narrowest), top)
	add := func(p, room float64) {
		at, _ := slices.BinarySearch(knots, p)
		if at > 0 && at < len(knots) && len(knots) <= maxSegments && p >= l.low && p-knots[at-1] > room && knots[at]-p > room {
			knots = slices.Insert(knots, at, p)
		}
	}
	add(hint, shortSegment/4)
	for j := 1; j < l.segments; j++ {
		if l.slope[j] > l.slope[j-1] {
			add(l.knot[j], shortSegment/4)
		}
	}
	if l.low > top/4 {
		add(l.low, shortSegment/4)
	}
	for len(knots) <= segments {
		longest, middle := 0.0, 0.0
		for j, p := range knots[1:] {
			// Long menus give small probabilities, so knots crowd towards 0.
			from, to := math.Sqrt(max(knots[j], l.low)), math.Sqrt(p)
			if to-from > longest && p-knots[j] > 2*shortSegment {
				longest, middle = to-from, (from+to)*(from+to)/4
			}
		}
		before := len(knots)
		if add(middle, shortSegment/4); len(knots) == before {
			break
		}
	}
	return knots
}
