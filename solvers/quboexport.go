package solvers

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/disclose/disclose/market"
	"github.com/disclose/disclose/solvers/internal/formulate"
	"github.com/disclose/disclose/solvers/qubo"
)

// EncodeQUBO returns the model "exact", "approx" or "pairwise" of a market, for a sampler
// elsewhere. The variable of a pair is labelled x[driver,order].
//
// The first two need a K. Without Options.QUBO.K, the model's solver runs first and K is the ratio of
// its best menus, so that those have energy 0 in Equation 4 and only better menus have less.
func EncodeQUBO(ctx context.Context, model string, m *market.Market, options ...Options) (*QUBOEncoding, error) {
	name := strings.TrimPrefix(strings.ToLower(strings.TrimSpace(model)), "qubo-")
	if !slices.Contains([]string{exactModel, approxModel, pairwiseModel}, name) {
		return nil, fmt.Errorf("unknown model %q: the models are exact, approx and pairwise", model)
	}
	settings, err := resolve(m, options)
	if err != nil {
		return nil, err
	}
	f, err := newFormulation(name, m, settings.QUBO)
	if err != nil {
		return nil, fmt.Errorf("qubo-%s: %w", name, err)
	}
	if settings.QUBO.K != 0 || name == pairwiseModel {
		return f.encode(settings.QUBO.K, true)
	}
	result, err := solveQUBO(ctx, name, m, options)
	if err != nil {
		return nil, err
	}
	encoding, err := f.encode(formulate.Ratio(m, result.Menus), true)
	if err == nil && result.Status != StatusFeasible {
		encoding.Warnings = append(encoding.Warnings, "the search for K was stopped, so K may be far above the optimal ratio")
	}
	return encoding, err
}

// DecodeQUBO returns the best menus, by the true objective, among samples of any of the market's
// models. It matches variables by label, ignores auxiliaries, and passes over samples that break
// the market's size limits. The result's QUBO has only Variables, and NextK for another round.
func DecodeQUBO(ctx context.Context, m *market.Market, samples *qubo.Samples) (*Result, error) {
	return solve(ctx, "qubo-samples", m, nil, func(r *run) error {
		if samples == nil || len(samples.States) == 0 {
			return errors.New("there are no samples")
		}
		variables := formulate.NewVariables(m)
		states, err := pairStates(samples, variables.Labels())
		if err != nil {
			return err
		}
		best := math.Inf(-1)
		found, err := r.keepBestSample(variables, states, m.NumPairs(), &best)
		if err != nil {
			return err
		}
		if !found {
			return fmt.Errorf("no sample keeps to the size limits: in the first, %w", m.CheckMenus(variables.Menus(states[0])))
		}
		r.result.QUBO = &QUBOReport{Variables: m.NumPairs(), NextK: formulate.Ratio(m, r.result.Menus)}
		return nil
	})
}

// pairStates returns the samples' values of the variables of these labels.
func pairStates(samples *qubo.Samples, labels []string) ([][]bool, error) {
	unused := map[string]int{}
	for column, label := range samples.Labels {
		if _, twice := unused[label]; twice {
			return nil, fmt.Errorf("the samples have the variable %q twice", label)
		}
		unused[label] = column
	}
	columns := make([]int, len(labels))
	for i, label := range labels {
		var ok bool
		if columns[i], ok = unused[label]; !ok {
			return nil, fmt.Errorf("the samples lack the variable %q: are they of another market?", label)
		}
		delete(unused, label)
	}
	for _, label := range samples.Labels {
		if _, extra := unused[label]; extra && strings.HasPrefix(label, formulate.PairPrefix) {
			return nil, fmt.Errorf("the market has no pair for the variable %q: are the samples of another market?", label)
		}
	}
	states := make([][]bool, len(samples.States))
	for s, given := range samples.States {
		if len(given) != len(samples.Labels) {
			return nil, fmt.Errorf("sample %d has %d values for %d labels", s+1, len(given), len(samples.Labels))
		}
		states[s] = make([]bool, len(columns))
		for i, column := range columns {
			states[s][i] = given[column]
		}
	}
	return states, nil
}
