package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/disclose/disclose/market"
)

// marketFlags override what a market's file says. Each is nil unless given.
type marketFlags struct {
	beta0, beta1, beta2, alpha, outside *float64
	minShown, maxShown                  *int
}

// add adds all of the flags.
func (f *marketFlags) add(cmd *cobra.Command) {
	number := optional(finiteNumber)
	addFlag(cmd, &f.beta0, "beta0", "number", number, "β0, the utility's intercept (New York: 0)")
	addFlag(cmd, &f.beta1, "beta1", "number", number, "β1, the utility of one unit of fee (New York: 1)")
	addFlag(cmd, &f.beta2, "beta2", "number", number, "β2, the utility of one km to the pick-up (New York: -0.7)")
	addFlag(cmd, &f.alpha, "alpha", "number", optional(positiveNumber), "α of the nested logit, above 0 (New York: 1)")
	addFlag(cmd, &f.outside, "outside", "number", number, "U0, every driver's utility of picking nothing (New York: 15)")
	f.addLimits(cmd)
}

// addLimits adds --min-shown and --max-shown alone, for a command with its own forms of the others.
func (f *marketFlags) addLimits(cmd *cobra.Command) {
	count := optional(countFrom(0))
	addFlag(cmd, &f.minShown, "min-shown", "int", count, "the fewest orders in a menu")
	addFlag(cmd, &f.maxShown, "max-shown", "int", count, "the most orders in a menu")
}

// check finds flags that contradict each other, before any long work.
func (f *marketFlags) check() error {
	if f.minShown != nil && f.maxShown != nil && *f.minShown > *f.maxShown {
		return usagef("--min-shown %d is above --max-shown %d", *f.minShown, *f.maxShown)
	}
	return nil
}

// apply replaces each market by one with the flags' values.
func (f *marketFlags) apply(markets []*market.Market) error {
	for i, m := range markets {
		derived, err := f.override(m)
		if err != nil {
			return inInstance(markets, m, err)
		}
		markets[i] = derived
	}
	return nil
}

func (f *marketFlags) override(m *market.Market) (_ *market.Market, err error) {
	if f.beta0 != nil || f.beta1 != nil || f.beta2 != nil {
		beta, ok := m.Beta()
		if !ok {
			beta = market.DefaultBeta()
		}
		setIfGiven(&beta.Intercept, f.beta0)
		setIfGiven(&beta.Fee, f.beta1)
		setIfGiven(&beta.Distance, f.beta2)
		if m, err = m.WithBeta(beta); err != nil {
			return nil, err
		}
	}
	if f.alpha != nil {
		if m, err = m.WithAlpha(*f.alpha); err != nil {
			return nil, err
		}
	}
	if f.outside != nil {
		if m, err = m.WithOutside(*f.outside); err != nil {
			return nil, err
		}
	}
	if f.minShown != nil || f.maxShown != nil {
		return m.WithMenuLimitsByDriver(listIfGiven(f.minShown), listIfGiven(f.maxShown))
	}
	return m, nil
}

// inInstance names the market that an error is about, where there are several.
func inInstance(markets []*market.Market, m *market.Market, err error) error {
	if len(markets) == 1 {
		return err
	}
	return fmt.Errorf("instance %q: %w", m.Name(), err)
}

func setIfGiven(target, given *float64) {
	if given != nil {
		*target = *given
	}
}

func listIfGiven(given *int) []int {
	if given == nil {
		return nil
	}
	return []int{*given}
}
