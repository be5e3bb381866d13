package tree

import "slices"

// orbit returns the pairs that l becomes when alike drivers or alike orders trade places, and l itself.
// A solution that shows any of them has an equal that shows l, so the branch that hides l hides them all.
func (w *worker) orbit(l *link) (pairs []int32) {
	alike := func(a, b *link) bool {
		return a.weight == b.weight && a.nest == b.nest && a.fate == b.fate &&
			!w.problem.Drivers[a.driver].Rough && !w.problem.Drivers[b.driver].Rough
	}
	sameOrder := func(a, b *link) bool { return a.order == b.order && alike(a, b) }
	sameDriver := func(a, b *link) bool { return a.driver == b.driver && alike(a, b) }
	driver := &w.problem.Drivers[l.driver]
	for _, twin := range w.byDriver[l.driver] {
		if twin != l && (w.problem.Value[twin.order] != w.problem.Value[l.order] ||
			!slices.EqualFunc(w.byOrder[twin.order], w.byOrder[l.order], sameDriver)) {
			continue
		}
		for _, image := range w.byOrder[twin.order] {
			other := &w.problem.Drivers[image.driver]
			if image == twin || other.Min == driver.Min && other.Max == driver.Max &&
				slices.EqualFunc(w.byDriver[image.driver], w.byDriver[l.driver], sameOrder) {
				pairs = append(pairs, int32(w.index(image)))
			}
		}
	}
	return pairs
}
