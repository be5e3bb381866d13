package market

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/disclose/disclose/internal/parallel"
	"github.com/disclose/disclose/internal/progress"
)

const (
	interceptName = "intercept"
	alphaName     = "alpha"
	outsideName   = "outside"
	feeName       = "fee"
	distanceName  = "distance"
	utilityName   = "utility"

	maxFeatures = 200
)

// FitOptions are the settings of Fit. The zero value of each field is its default.
type FitOptions struct {
	// Features names the log's features to weigh. Nil means all of them.
	Features []string
	// Alpha holds α at this value. 0 means that α is fitted.
	Alpha float64
	// Outside replaces the log's U0: one for all rows, or one each.
	Outside []float64
	// Hold keeps "intercept", or the coefficient of a feature, at a value of your own.
	Hold map[string]float64
	// Threads is the most threads to use. 0 means all cores. The result does not depend on it.
	Threads int
}

// Fit estimates the drivers' choice model from a log by maximum likelihood. The model is that
// of Market.Probabilities, with
//
//	U = intercept + Σ coefficient · feature
//
// Choices reveal only intercept − U0, so U0 is held. If the log cannot identify a parameter,
// the error is an *UnidentifiedError that names it. A fit that ctx stops is returned as it
// stands, with its status and without standard errors.
//
// A step takes time rows · features², and about ten steps are usual.
func Fit(ctx context.Context, log *Log, options ...FitOptions) (*Model, error) {
	o, err := oneOptions(options)
	if err != nil {
		return nil, err
	}
	d, err := newDesign(log, o)
	if err != nil {
		return nil, err
	}
	task := progress.Start(ctx, "fit", 0)
	defer task.End()
	climb := &ascent{ctx: ctx, task: task, design: d, threads: parallel.Threads(o.Threads)}
	end, err := climb.fit(o.Alpha)
	if err != nil {
		return nil, err
	}
	return d.model(end, o, climb.steps), nil
}

func oneOptions[T any](given []T) (T, error) {
	var options T
	if len(given) > 1 {
		return options, fmt.Errorf("give one %T, not %d", options, len(given))
	}
	if len(given) == 1 {
		options = given[0]
	}
	return options, nil
}

func checkThreads(threads int) error {
	if threads < 0 {
		return fmt.Errorf("threads is %d: it may not be negative", threads)
	}
	return nil
}

// stoppedBy returns the status of work that ctx has stopped, or "" if it may go on.
func stoppedBy(ctx context.Context) string {
	switch err := ctx.Err(); {
	case err == nil:
		return ""
	case errors.Is(err, context.DeadlineExceeded):
		return string(FitTimeLimit)
	}
	return string(FitInterrupted)
}

// features checks the options, and returns the features of the log that they name.
func (o FitOptions) features(log *Log) ([]Feature, error) {
	if o.Alpha != 0 {
		if err := new(Market).setAlpha(o.Alpha); err != nil {
			return nil, err
		}
	}
	features := log.Features
	if o.Features != nil {
		features = nil
		for i, name := range o.Features {
			at := slices.IndexFunc(log.Features, named(name))
			if at < 0 {
				return nil, fmt.Errorf("the log has no feature %q: it has %s", name, listNames(featureNames(log.Features)))
			}
			if slices.Contains(o.Features[:i], name) {
				return nil, fmt.Errorf("the feature %q is named twice", name)
			}
			features = append(features, log.Features[at])
		}
	}
	if len(features) > maxFeatures {
		return nil, fmt.Errorf("%d features are past the limit of %d", len(features), maxFeatures)
	}
	for _, name := range []string{interceptName, alphaName} {
		if slices.ContainsFunc(features, named(name)) {
			return nil, fmt.Errorf("a feature may not be named %q, which is a parameter of the model", name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(o.Hold)) {
		if name != interceptName && !slices.ContainsFunc(features, named(name)) {
			return nil, fmt.Errorf("cannot hold %q: the coefficients are %s", name, listNames(append([]string{interceptName}, featureNames(features)...)))
		}
		if !isNumber(o.Hold[name]) {
			return nil, fmt.Errorf("cannot hold %q at %v: %s", name, o.Hold[name], wantNumber)
		}
	}
	return features, cmp.Or(checkThreads(o.Threads), log.checkFeatures(features))
}

func named(name string) func(Feature) bool {
	return func(f Feature) bool { return f.Name == name }
}

func featureNames(features []Feature) []string {
	names := make([]string, len(features))
	for i, feature := range features {
		names[i] = feature.Name
	}
	return names
}

// listNames returns `"a", "b" and "c"`.
func listNames(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = strconv.Quote(name)
	}
	last := len(quoted) - 1
	switch last {
	case -1:
		return "none"
	case 0:
		return quoted[0]
	}
	return strings.Join(quoted[:last], ", ") + " and " + quoted[last]
}

// heldOutside returns the one U0 of a log, or NaN if it differs between situations.
func heldOutside(outside []float64) float64 {
	if slices.Min(outside) != slices.Max(outside) {
		return math.NaN()
	}
	return outside[0]
}
