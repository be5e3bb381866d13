package study

import (
	"fmt"

	"github.com/disclose/disclose/internal/random"
)

// Shard is part Index of Count, counted from 1. The parts of a plan are disjoint, differ in
// size by one run at most, and together give the runs of the whole. The zero Shard is the whole.
type Shard struct{ Index, Count int }

func (s Shard) check() error {
	if s != (Shard{}) && (s.Index < 1 || s.Index > s.Count || s.Count > MaxRuns) {
		return fmt.Errorf("there is no shard %d/%d: shards go from 1/n to n/n, with n at most %d", s.Index, s.Count, MaxRuns)
	}
	return nil
}

// run returns the number of the shard's k-th run. Each Count runs in a row are dealt out from a
// scrambled start, or one shard might get all the runs of the slowest solver.
func (s Shard) run(k int) int {
	if s.Count <= 1 {
		return k
	}
	start := int(uint64(random.Derive(0, k)) % uint64(s.Count))
	return k*s.Count + (start+s.Index-1)%s.Count
}

// size returns how many of the first total runs the shard has.
func (s Shard) size(total int) int {
	full := total / max(1, s.Count)
	if s.run(full) < total {
		return full + 1
	}
	return full
}
