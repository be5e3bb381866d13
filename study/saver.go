package study

import (
	"sync"
	"time"
)

// A kill loses a twentieth of the time so far, within these limits, and a long sweep makes few files.
const (
	soonestSave = 200 * time.Millisecond
	latestSave  = 10 * time.Second
)

// saver writes finished runs to a folder in the background, so that none waits on a slow one after it.
type saver struct {
	folder   *folder
	stopping chan struct{}
	outcome  chan error

	mu      sync.Mutex
	pending []Run
}

// startSaver calls failed if the folder cannot be written.
func (f *folder) startSaver(failed func()) *saver {
	s := &saver{folder: f, stopping: make(chan struct{}), outcome: make(chan error, 1)}
	go func() {
		err := s.keepSaving()
		if err != nil {
			failed()
		}
		s.outcome <- err
	}()
	return s
}

func (s *saver) keepSaving() error {
	for {
		select {
		case <-s.stopping:
			return s.flush()
		case <-time.After(min(latestSave, max(soonestSave, time.Since(s.folder.opened)/20))):
			if err := s.flush(); err != nil {
				return err
			}
		}
	}
}

func (s *saver) add(run *Run) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pending = append(s.pending, *run)
}

func (s *saver) flush() error {
	s.mu.Lock()
	runs := s.pending
	s.pending = nil
	s.mu.Unlock()
	return s.folder.save(runs)
}

// stop saves what is left.
func (s *saver) stop() error {
	close(s.stopping)
	return <-s.outcome
}
