package price

import (
	"github.com/disclose/disclose/solvers/internal/assort"
)

// limit returns the cap on the probability of a pair of weight w.
func (n *band) limit(w float64) float64 { return n.accept * w / (n.outside + max(n.low, w)) }

// solve bounds the band from low to high, which lies in one of bound parent.
//
// For any level, a menu earns Σ w · rate ≤ surplus + level · W, where surplus is the most that
// Σ w · (rate − level) can be. The best level is found by cutting planes.
func (b *bidder) solve(low, high, parent float64) band {
	// For α < 1 every probability is at most what it is at α = 1.
	n := band{low: low, high: high, accept: 1, outside: 1, bound: parent}
	if b.driver.Alpha > 1 {
		n.accept, n.outside = b.mostAccept(high), 0
	}
	b.price(&n)
	if len(b.items) < b.linear.Min {
		n.bound = 0
		return n
	}
	n.full = b.try(&n, b.floor)
	if n.bound <= b.floor {
		return n
	}
	n.lean = cut{level: b.top}
	if b.linear.Min > 0 {
		n.lean = b.try(&n, b.top)
		if n.lean.weight > high { // forced pairs overfill the band: only a vast level shows it
			b.try(&n, 64*b.top)
		}
	}
	for range maxCuts {
		if n.full.weight <= n.lean.weight {
			break
		}
		level := min(max((n.full.earned-n.lean.earned)/(n.full.weight-n.lean.weight), n.full.level), n.lean.level)
		next := b.try(&n, level)
		if n.bound <= b.floor || next.weight >= n.full.weight || next.weight <= n.lean.weight {
			break
		}
		if next.weight > high || next.weight >= low && level*(n.outside+next.weight) < next.earned {
			n.full = next
		} else {
			n.lean = next
		}
	}
	if weight, earned := n.mix(); weight > low && weight < high {
		b.try(&n, max(b.floor, earned/(n.outside+weight)))
	}
	return n
}

// price fills items with the pairs that fit in the band, at their top rates there.
func (b *bidder) price(n *band) {
	b.items = b.items[:0]
	for _, item := range b.heavy {
		if item.Weight > n.high {
			continue
		}
		if item.Weight < n.low || b.driver.Alpha > 1 {
			item.Price = b.tariffs[b.driver.Order[item.Index]].rate(n.limit(item.Weight))
		}
		if item.Price > b.floor || b.linear.Min > 0 {
			b.items = append(b.items, item)
		}
	}
	b.items = append(b.items, b.pooled...)
	b.work += 2 * len(b.heavy)
}

// try tightens the band's bound with one level.
func (b *bidder) try(n *band, level float64) cut {
	c, surplus := cut{level: level}, 0.0
	b.work += len(b.items)/2 + 8
	items := b.items
	if b.linear.Min > 0 || b.linear.Max < len(items) {
		b.chosen = b.linear.Choose(items, level, b.chosen)
		for _, item := range b.chosen {
			c.weight += item.Weight
			surplus += item.Weight * (item.Price - level)
		}
	} else {
		c.weight, surplus = paying(items, level)
	}
	c.earned = surplus + level*c.weight
	atLow, atHigh := (surplus+level*n.low)/(n.outside+n.low), (surplus+level*n.high)/(n.outside+n.high)
	n.bound = min(n.bound, n.accept*max(atLow, atHigh))
	return c
}

// paying sums the items whose rate is above level. It is the inner loop, and has no branch to mispredict.
func paying(items []assort.Item, level float64) (weight, surplus float64) {
	for i := range items {
		margin := items[i].Price - level
		var pays int64
		if margin > 0 {
			pays = 1
		}
		w := items[i].Weight * float64(pays)
		weight += w
		surplus += w * margin
	}
	return weight, surplus
}

// mix returns the best point of the band on the line between its two cuts.
func (n *band) mix() (weight, earned float64) {
	if n.full.weight <= n.lean.weight {
		return n.full.weight, n.full.earned
	}
	slope := (n.full.earned - n.lean.earned) / (n.full.weight - n.lean.weight)
	weight = n.low
	if slope*(n.outside+n.lean.weight) > n.lean.earned {
		weight = n.high
	}
	weight = min(max(weight, n.lean.weight), n.full.weight)
	return weight, n.lean.earned + slope*(weight-n.lean.weight)
}

// purchases calls visit with each pair of the bid's fractional menu: how much of the pair is
// shown, and the share of its order's demand that this meets.
func (b *bidder) purchases(n *band, visit func(pair int32, shown, load float64)) {
	if n == nil {
		if b.single >= 0 {
			visit(int32(b.single), 1, b.tariffs[b.driver.Order[b.single]].load(b.driver.Alone(b.single)))
		}
		return
	}
	weight, _ := n.mix()
	fullShare := 1.0
	if n.full.weight > n.lean.weight {
		fullShare = (weight - n.lean.weight) / (n.full.weight - n.lean.weight)
	}
	b.price(n)
	if b.linear.Max >= len(b.heavy)+len(b.light) {
		b.items = append(b.items[:len(b.items)-len(b.pooled)], b.light...)
	}
	buy := func(item assort.Item, shown float64) {
		ofLimit := min(1, (n.outside+max(n.low, item.Weight))/(n.outside+max(n.low, weight)))
		visit(item.Index, shown, shown*ofLimit*b.tariffs[b.driver.Order[item.Index]].load(n.limit(item.Weight)))
	}
	b.work += 2 * len(b.items)
	if b.linear.Min == 0 && b.linear.Max >= len(b.items) {
		for _, item := range b.items {
			if item.Price > n.lean.level {
				buy(item, 1)
			} else if item.Price > n.full.level && fullShare > 0 {
				buy(item, fullShare)
			}
		}
		return
	}
	for _, part := range [...]struct{ level, share float64 }{{n.full.level, fullShare}, {n.lean.level, 1 - fullShare}} {
		b.chosen = b.linear.Choose(b.items, part.level, b.chosen)
		for _, item := range b.chosen {
			buy(item, part.share)
		}
	}
}
