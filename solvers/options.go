package solvers

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/disclose/disclose/internal/parallel"
	"github.com/disclose/disclose/market"
)

const (
	defaultTolerance = 1e-6
	defaultRadius    = 2.0
)

// Options are the settings of every solver. The zero value of each field is its default.
type Options struct {
	// TimeLimit stops the solver, which returns its best so far. 0 means none.
	TimeLimit time.Duration
	// Seed fixes the result, on any number of threads, unless the solver is stopped.
	Seed int64
	// Threads is the most threads to use. 0 means all cores.
	Threads int
	// Tolerance is the largest bound − objective that counts as optimal. 0 means 1e-6.
	Tolerance float64
	// WarmStart is menus to start from, for the solvers that search from an incumbent:
	// Auto, Exact and BnB. The others keep to their own method.
	WarmStart market.Menus
	// Progress is called when the objective or the bound improves, one call at a time.
	Progress func(Progress)
	// Radius is the distance in km within which the Radius solver shows orders. 0 means 2.
	Radius float64
	// QUBO holds the settings of the QUBO solvers.
	QUBO QUBOOptions
}

// Progress is the state of a solver at one moment.
type Progress struct {
	Elapsed   time.Duration
	Objective float64
	Bound     float64 // NaN while there is none
}

// resolve checks the optional last argument of a solver and fills in the defaults.
func resolve(m *market.Market, given []Options) (Options, error) {
	var o Options
	if len(given) > 0 {
		o = given[0]
	}
	switch {
	case m == nil:
		return o, errors.New("the market is nil")
	case len(given) > 1:
		return o, fmt.Errorf("give one Options, not %d", len(given))
	case o.TimeLimit < 0:
		return o, fmt.Errorf("TimeLimit is %v: it may not be negative", o.TimeLimit)
	case o.Threads < 0:
		return o, fmt.Errorf("Threads is %d: it may not be negative", o.Threads) //nolint:staticcheck // a field's name
	case !(o.Tolerance >= 0) || math.IsInf(o.Tolerance, 0):
		return o, fmt.Errorf("Tolerance is %v: it must be a finite number, 0 or more", o.Tolerance) //nolint:staticcheck // a field's name
	case !(o.Radius >= 0):
		return o, fmt.Errorf("Radius is %v: it must be 0 or more", o.Radius)
	}
	if err := o.QUBO.check(); err != nil {
		return o, err
	}
	if o.WarmStart != nil {
		if err := m.CheckMenus(o.WarmStart); err != nil {
			return o, fmt.Errorf("WarmStart: %w", err)
		}
	}
	o.Threads = parallel.Threads(o.Threads)
	o.Tolerance = cmp.Or(o.Tolerance, defaultTolerance)
	o.Radius = cmp.Or(o.Radius, defaultRadius)
	return o, nil
}
