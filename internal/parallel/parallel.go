// Package parallel runs loops on several threads.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Threads turns a user's thread count into a usable one: 0 means all cores, and so does more than there are.
func Threads(asked int) int {
	if cores := runtime.GOMAXPROCS(0); asked <= 0 || asked > cores {
		return cores
	}
	return asked
}

// For calls body(worker, i) for each i in [0, n), with worker in [0, threads).
// A panic in a worker ends the loop and is raised again in the caller, who can recover from it.
func For(threads, n int, body func(worker, i int)) {
	threads = min(threads, n)
	if threads <= 1 {
		for i := range n {
			body(0, i)
		}
		return
	}
	var (
		next    atomic.Int64
		failure atomic.Pointer[any]
		running sync.WaitGroup
	)
	work := func(worker int) {
		defer func() {
			if r := recover(); r != nil {
				cause := r
				failure.CompareAndSwap(nil, &cause)
				next.Store(int64(n))
			}
		}()
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			body(worker, i)
		}
	}
	for worker := 1; worker < threads; worker++ {
		running.Go(func() { work(worker) })
	}
	work(0)
	running.Wait()
	if cause := failure.Load(); cause != nil {
		panic(*cause)
	}
}
