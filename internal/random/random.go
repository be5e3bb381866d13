// Package random derives independent random streams from one seed, so that results
// do not depend on which thread did which piece of work.
package random

import "math/rand/v2"

// Stream returns the generator that seed and path name, such as (seed, round, task).
func Stream(seed int64, path ...int) *rand.Rand {
	state := uint64(Derive(seed, path...))
	return rand.New(rand.NewPCG(state, mix(state)))
}

// Derive returns the seed of a sub-task.
func Derive(seed int64, path ...int) int64 {
	state := mix(uint64(seed))
	for _, step := range path {
		state = mix(state + mix(uint64(step)+1))
	}
	return int64(state)
}

// mix is one step of SplitMix64.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
