package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"time"

	"github.com/disclose/disclose/market"
	"github.com/disclose/disclose/solvers"
)

// checked makes a user's function keep the promises of a built-in solver.
func checked(custom solvers.Func) solvers.Func {
	return func(ctx context.Context, m *market.Market, options ...solvers.Options) (_ *solvers.Result, err error) {
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("panic: %v", cause)
			}
		}()
		started := time.Now()
		if limit := options[0].TimeLimit; limit > 0 {
			var cancel context.CancelFunc
			ctx, cancel = context.WithTimeout(ctx, limit)
			defer cancel()
		}
		given, err := custom(ctx, m, options...)
		elapsed, stopped := time.Since(started), ctx.Err() != nil
		if err != nil || given == nil {
			return nil, cmp.Or(err, errors.New("the solver returned no result"))
		}
		result, err := revalue(m, given)
		if err != nil {
			return nil, err
		}
		result.Elapsed = elapsed
		if stopped && result.Status != solvers.StatusOptimal {
			result.Status = solvers.StatusTimeLimit
		}
		return result, nil
	}
}

// revalue returns what can be trusted of a user's result.
func revalue(m *market.Market, given *solvers.Result) (*solvers.Result, error) {
	if err := m.CheckMenus(given.Menus); err != nil {
		return nil, err
	}
	objective, err := m.Objective(given.Menus)
	if err != nil {
		return nil, err
	}
	result := &solvers.Result{
		Menus: given.Menus.Clone(), Objective: objective, Bound: math.NaN(), Gap: math.NaN(),
		Status: solvers.StatusFeasible, Work: maps.Clone(given.Work), Warnings: given.Warnings,
	}
	if given.Status == solvers.StatusTimeLimit || given.Status == solvers.StatusInterrupted {
		result.Status = solvers.StatusTimeLimit // the study tells its own interruption apart
	}
	if given.Market == m && given.Objective == objective && given.Bound >= objective && given.Status != "" {
		result.Bound, result.Gap = given.Bound, given.Gap
		if given.Status == solvers.StatusOptimal {
			result.Status = given.Status
		}
	}
	return result, nil
}
