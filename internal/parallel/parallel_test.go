package parallel

import (
	"slices"
	"testing"
)

func TestForVisitsEachIndexOnce(t *testing.T) {
	visits := make([]int, 1000)
	For(4, len(visits), func(_, i int) { visits[i]++ })
	if slices.Min(visits) != 1 || slices.Max(visits) != 1 {
		t.Error(visits)
	}
}

func TestAWorkersPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "boom" {
			t.Errorf("recovered %v", cause)
		}
	}()
	started := make(chan struct{})
	For(2, 2, func(worker, _ int) {
		if worker == 0 {
			<-started
			return
		}
		close(started)
		panic("boom")
	})
}
