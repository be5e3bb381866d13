package rich

import (
	"crypto/rand"
	"sync/atomic"
)

// Screen is where a cell's outputs go.
type Screen interface {
	// Show adds an output. If id is not empty, Update can replace it.
	Show(bundle Bundle, id string)
	Update(bundle Bundle, id string)
	// Clear removes the cell's outputs when the next one comes.
	Clear()
}

var screen atomic.Pointer[Screen]

// Use sends all later outputs to s.
func Use(s Screen) { screen.Store(&s) }

// Current returns the screen given to Use.
func Current() Screen { return *screen.Load() }

// NewID returns an id that no output in a saved notebook has.
func NewID() string { return rand.Text() }
