package market_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/disclose/disclose/internal/random"
	"github.com/disclose/disclose/market"
)

func addFeature(log *market.Log, name string, value func(row int) float64) {
	values := make([]float64, len(log.Situation))
	for r := range values {
		values[r] = value(r)
	}
	log.Features = append(log.Features, market.Feature{Name: name, Values: values})
}

// rechoose replaces the choices of a log whose situations are adjacent. pick returns a row, or −1.
func rechoose(log *market.Log, pick func(first, end int) int) {
	for first, end := 0, 0; first < len(log.Chosen); first = end {
		for end < len(log.Chosen) && log.Situation[end] == log.Situation[first] {
			end++
		}
		chosen := pick(first, end)
		for r := first; r < end; r++ {
			log.Chosen[r] = r == chosen
		}
	}
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

func TestFitNamesWhatALogCannotIdentify(t *testing.T) {
	fee := func(log *market.Log) []float64 { return log.Features[0].Values }
	cases := []struct {
		name    string
		longest int
		spoil   func(log *market.Log)
		names   []string // nil: at least the fee
		reason  string
	}{
		{"a copy in another unit", 4, func(l *market.Log) {
			addFeature(l, "cents", func(r int) float64 { return 100 * fee(l)[r] })
		}, []string{"fee", "cents"}, "collinear"},
		{"a sum", 4, func(l *market.Log) {
			addFeature(l, "net", func(r int) float64 { return fee(l)[r] - 0.3*l.Features[1].Values[r] })
		}, []string{"fee", "distance", "net"}, "collinear"},
		{"a constant", 4, func(l *market.Log) { addFeature(l, "toll", func(int) float64 { return 2.5 }) }, []string{"intercept", "toll"}, "collinear"},
		{"zeros", 4, func(l *market.Log) { addFeature(l, "toll", func(int) float64 { return 0 }) }, []string{"toll"}, "0 in every row"},
		{"indicators that sum to 1", 4, func(l *market.Log) {
			addFeature(l, "day", func(r int) float64 { return oneIf(r%3 == 0) })
			addFeature(l, "night", func(r int) float64 { return oneIf(r%3 != 0) })
		}, []string{"intercept", "day", "night"}, "collinear"},
		{"a leak of the answer", 4, func(l *market.Log) {
			addFeature(l, "tip", func(r int) float64 { return oneIf(l.Chosen[r] && r%2 == 0) })
		}, []string{"tip"}, "separation"},
		{"a flag on one chosen row", 4, func(l *market.Log) {
			first := slices.Index(l.Chosen, true)
			addFeature(l, "rare", func(r int) float64 { return oneIf(r == first) })
		}, []string{"rare"}, "separation"},
		{"a kind never chosen", 4, func(l *market.Log) {
			addFeature(l, "pool", func(r int) float64 { return oneIf(!l.Chosen[r] && r%7 == 0) })
		}, []string{"pool"}, "separation"},
		{"a difference that separates", 4, func(l *market.Log) {
			addFeature(l, "paid", func(r int) float64 { return fee(l)[r] + oneIf(l.Chosen[r] && r%5 == 0) })
		}, []string{"fee", "paid"}, "separation"},
		{"always the best fee above 16", 4, func(l *market.Log) {
			rechoose(l, func(first, end int) int {
				if best := slices.Max(fee(l)[first:end]); best > 16 {
					return first + slices.Index(fee(l)[first:end], best)
				}
				return -1
			})
		}, nil, "separation"},
		{"no declines", 4, func(l *market.Log) { rechoose(l, func(first, _ int) int { return first }) }, []string{"intercept"}, "no declines"},
		{"only declines", 4, func(l *market.Log) { clear(l.Chosen) }, []string{"intercept", "fee", "distance"}, "no order is ever chosen"},
		{"one-order menus", 1, func(*market.Log) {}, []string{"alpha"}, "every menu has one order"},
		{"longer menus accepted less", 4, func(l *market.Log) {
			rng := random.Stream(1)
			rechoose(l, func(first, end int) int { return []int{first, -1}[min(1, rng.IntN(end-first+1))] })
		}, []string{"alpha"}, "falls to 0"},
		{"longer menus always accepted", 4, func(l *market.Log) {
			rechoose(l, func(first, end int) int {
				if i := slices.Index(l.Chosen[first:end], true); i >= 0 || end-first > 1 {
					return first + max(i, 0)
				}
				return -1
			})
		}, []string{"alpha"}, "alpha grows"},
	}
	for _, c := range cases {
		for seed, situations := range []int{200, 1000, 8000} {
			log := simulatedLog(t, int64(seed), situations, c.longest, 1)
			c.spoil(log)
			model, err := market.Fit(t.Context(), log)
			var got *market.UnidentifiedError
			if !errors.As(err, &got) {
				t.Errorf("%s, %d situations: got %v, %v", c.name, situations, model, err)
			} else if !slices.Contains(got.Parameters, "fee") && c.names == nil || c.names != nil && !slices.Equal(got.Parameters, c.names) || !strings.Contains(err.Error(), c.reason) {
				t.Errorf("%s, %d situations: %v; want %v and %q", c.name, situations, err, c.names, c.reason)
			}
		}
	}
}

func TestAlphaIsUnidentifiedWhereMenusAreAlike(t *testing.T) {
	log := &market.Log{}
	for r := range 600 {
		log.Situation, log.Chosen = append(log.Situation, fmt.Sprint(r/3)), append(log.Chosen, r%9 == 0)
	}
	addFeature(log, "rain", func(r int) float64 { return float64(r / 3 % 2) })
	_, err := market.Fit(t.Context(), log)
	if got := new(market.UnidentifiedError); !errors.As(err, &got) || !slices.Equal(got.Parameters, []string{"intercept", "alpha"}) {
		t.Errorf("got %v", err)
	}
	fitted(t, log, market.FitOptions{Alpha: 1})
}

func TestCloseButDistinctFeaturesGetWideIntervals(t *testing.T) {
	log, rng := simulatedLog(t, 1, 2000, 4, 1), random.Stream(9)
	addFeature(log, "quote", func(r int) float64 { return log.Features[0].Values[r] + 1e-3*rng.NormFloat64() })
	if p := fitted(t, log).Parameter("quote"); p.StdError < 10 || math.Abs(p.Estimate) > 4*p.StdError {
		t.Errorf("got %+v", p)
	}
}

// Tiny logs are often separated or flat. Each must end in a named fault or at a true maximum.
func TestTinyLogsEndInAMaximumOrANamedFault(t *testing.T) {
	converged := 0
	for seed := range 600 {
		log := simulatedLog(t, int64(seed), 2+seed%25, 4, 1)
		model, err := market.Fit(t.Context(), log)
		if fault := new(market.UnidentifiedError); errors.As(err, &fault) && len(fault.Parameters) > 0 {
			continue
		}
		if err != nil || model.Status != market.FitConverged || len(model.Warnings) == 0 {
			t.Fatalf("seed %d: %v, %v", seed, model, err)
		}
		converged++
		for _, factor := range []float64{0.99, 1.01, 3} {
			hold := map[string]float64{}
			for _, p := range model.Parameters[:3] {
				hold[p.Name] = p.Estimate * factor
			}
			near := fitted(t, log, market.FitOptions{Hold: hold, Alpha: model.Parameter("alpha").Estimate * factor})
			if near.LogLikelihood >= model.LogLikelihood {
				t.Errorf("seed %d: the estimates times %v are likelier\n%v", seed, factor, model)
			}
		}
	}
	if converged < 100 {
		t.Errorf("only %d fits converged", converged)
	}
}

func TestFitRefusesBadInput(t *testing.T) {
	for want, spoil := range map[string]func(l *market.Log, o *market.FitOptions){
		"no rows":                           func(l *market.Log, _ *market.FitOptions) { *l = market.Log{} },
		"3 rows of situation but 1 of":      func(l *market.Log, _ *market.FitOptions) { l.Chosen = l.Chosen[:1] },
		`but 2 of "fee"`:                    func(l *market.Log, _ *market.FitOptions) { l.Features[0].Values = []float64{1, 2} },
		`"a" is chosen in both row 1 and`:   func(l *market.Log, _ *market.FitOptions) { l.Chosen[2] = true },
		`order "x" in both row 1 and row 3`: func(l *market.Log, _ *market.FitOptions) { l.Order = []string{"x", "x", "x"} },
		`driver "p" in row 1 but "q"`:       func(l *market.Log, _ *market.FitOptions) { l.Driver = []string{"p", "p", "q"} },
		"outside 1 in row 1 but 2":          func(l *market.Log, _ *market.FitOptions) { l.Outside = []float64{1, 1, 2} },
		`row 2: "fee" is NaN`:               func(l *market.Log, _ *market.FitOptions) { l.Features[0].Values[1] = math.NaN() },
		`"outside" is +Inf`:                 func(_ *market.Log, o *market.FitOptions) { o.Outside = []float64{math.Inf(1)} },
		`two features named "fee"`:          func(l *market.Log, _ *market.FitOptions) { l.Features = append(l.Features, l.Features[0]) },
		`may not be named "alpha"`:          func(l *market.Log, _ *market.FitOptions) { l.Features[0].Name = "alpha" },
		`no feature "tip": it has "fee"`:    func(_ *market.Log, o *market.FitOptions) { o.Features = []string{"tip"} },
		"named twice":                       func(_ *market.Log, o *market.FitOptions) { o.Features = []string{"fee", "fee"} },
		`cannot hold "tip"`:                 func(_ *market.Log, o *market.FitOptions) { o.Hold = map[string]float64{"tip": 1} },
		`cannot hold "fee" at NaN`:          func(_ *market.Log, o *market.FitOptions) { o.Hold = map[string]float64{"fee": math.NaN()} },
		"alpha is -1":                       func(_ *market.Log, o *market.FitOptions) { o.Alpha = -1 },
		"threads is -1":                     func(_ *market.Log, o *market.FitOptions) { o.Threads = -1 },
	} {
		log := &market.Log{
			Situation: []string{"a", "b", "a"}, Chosen: []bool{true, false, false},
			Features: []market.Feature{{Name: "fee", Values: []float64{1, 2, 3}}},
		}
		var options market.FitOptions
		spoil(log, &options)
		if _, err := market.Fit(t.Context(), log, options); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := market.Fit(t.Context(), nil); err == nil {
		t.Error("a nil log was fitted")
	}
}
