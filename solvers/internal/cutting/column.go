package cutting

import "math"

// column is one order's drivers, as the leaves of binary trees: node i has children 2i and 2i+1,
// and slot s is node len(drivers)+s. A change costs a logarithm, and no rounding builds up.
type column struct {
	value   float64
	drivers []int32
	places  []int32   // the order's place among each driver's edges
	parts   []float64 // the order's line.part for each driver; 0 if it has no line there
	misses  []float64 // a tree of products
	logP    []float64 // by slot; +Inf if the driver offers no cut
	least   []int32   // a tree of the slots of least logP; nil for IEC
}

func (c *column) allocate(rule Rule) {
	n := len(c.drivers)
	c.places, c.parts, c.misses = make([]int32, n), make([]float64, n), make([]float64, 2*max(n, 1))
	for i := range c.misses {
		c.misses[i] = 1
	}
	if rule == LeastLikely && n > 0 {
		c.logP, c.least = make([]float64, n), make([]int32, 2*n)
		for slot := range n {
			c.logP[slot], c.least[n+slot] = math.Inf(1), int32(slot)
		}
		for i := n - 1; i > 0; i-- {
			c.least[i] = min(c.least[2*i], c.least[2*i+1])
		}
	}
}

// setMiss returns the order's new open value: its value times the chance that all drivers miss it.
func (c *column) setMiss(slot int32, miss float64) float64 {
	tree, i := c.misses, len(c.drivers)+int(slot)
	for ; i > 1; i /= 2 {
		tree[i] = miss
		miss *= tree[i^1]
	}
	tree[1] = miss
	return c.value * miss
}

// without returns the open value as it would be without one driver.
func (c *column) without(slot int32) float64 {
	open := c.value
	for i := len(c.drivers) + int(slot); i > 1; i /= 2 {
		open *= c.misses[i^1]
	}
	return open
}

func (c *column) setLogP(slot int32, logP float64) {
	c.logP[slot] = logP
	winner := slot
	for i := len(c.drivers) + int(slot); i > 1; i /= 2 {
		if rival := c.least[i^1]; c.logP[rival] < logP || c.logP[rival] == logP && rival < winner {
			winner, logP = rival, c.logP[rival]
		}
		if winner != slot && c.least[i/2] == winner {
			return
		}
		c.least[i/2] = winner
	}
}
