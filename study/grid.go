package study

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/disclose/disclose/market"
)

// MaxValues is the most values of one parameter in a grid.
const MaxValues = 100_000

// Grid lists the values to try for each parameter. A sweep takes every combination of them.
// A parameter with no values stays as each market has it.
type Grid struct {
	// Beta0, Beta1 and Beta2 are the intercept, and the utility of a unit of fee and of a km.
	// They need markets with fees and distances.
	Beta0, Beta1, Beta2 []float64
	Alpha               []float64
	Outside             []float64 // U0 of every driver
	MaxShown            []int     // the most orders in a menu; market.NoLimit for none
}

// Range returns from, from + step, … as far as to, which is included if a step lands on it.
// It counts in decimals, so Range(0.1, 0.3, 0.1) is exactly 0.1, 0.2, 0.3. The sign of step is
// ignored. More than 100,000 values are an error.
func Range(from, to, step float64) ([]float64, error) {
	var exact [3]*big.Rat
	for i, x := range []float64{from, to, math.Copysign(step, to-from)} {
		var ok bool
		if exact[i], ok = new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64)); !ok || step == 0 {
			return nil, fmt.Errorf("the range from %v to %v in steps of %v needs finite numbers and a step other than 0", from, to, step)
		}
	}
	value, last, stride := exact[0], exact[1], exact[2]
	steps := new(big.Rat).Sub(last, value)
	if steps.Quo(steps, stride).Cmp(big.NewRat(MaxValues, 1)) >= 0 {
		return nil, fmt.Errorf("the range from %v to %v in steps of %v is past the limit of %d values", from, to, step, MaxValues)
	}
	values := make([]float64, new(big.Int).Quo(steps.Num(), steps.Denom()).Int64()+1)
	for i := range values {
		values[i], _ = value.Float64()
		value.Add(value, stride)
	}
	return values, nil
}

// The parameters, in the order of their columns. In a sweep the last changes fastest.
const (
	alpha = iota
	beta0
	beta1
	beta2
	outside
	maxShown
	parameters
)

var parameterNames = [parameters]string{"alpha", "beta0", "beta1", "beta2", "outside", "max_shown"}

// axes has a grid's values by parameter.
type axes [parameters][]float64

func (g Grid) axes() axes {
	a := axes{alpha: g.Alpha, beta0: g.Beta0, beta1: g.Beta1, beta2: g.Beta2, outside: g.Outside}
	for _, limit := range g.MaxShown {
		a[maxShown] = append(a[maxShown], float64(min(limit, market.NoLimit)))
	}
	return a
}

// size returns the number of settings, which may be past any integer.
func (a *axes) size() float64 {
	size := 1.0
	for _, values := range a {
		size *= float64(max(1, len(values)))
	}
	return size
}

func (a *axes) hasBeta() bool { return len(a[beta0])+len(a[beta1])+len(a[beta2]) > 0 }

func (a *axes) checkValues() error {
	for p, values := range a {
		if len(values) > MaxValues {
			return fmt.Errorf("the grid has %d values of %s, past the limit of %d", len(values), parameterNames[p], MaxValues)
		}
		sorted := slices.Sorted(slices.Values(values))
		for i, x := range sorted {
			if !isFinite(x) {
				return fmt.Errorf("the grid has %s = %v: it must be a finite number", parameterNames[p], x)
			}
			if i > 0 && x == sorted[i-1] {
				return fmt.Errorf("the grid has %s = %v twice", parameterNames[p], x)
			}
		}
	}
	return nil
}

// checkOn tries the least and the greatest value of every parameter on m.
func (a *axes) checkOn(m *market.Market) error {
	if a.hasBeta() && m.NumPairs() > 0 && (!m.HasFees() || !m.HasDistances()) {
		return errors.New("beta cannot be swept: the market has its utilities given directly, with no fees and distances for beta to act on")
	}
	for _, end := range []func([]float64) float64{slices.Min[[]float64], slices.Max[[]float64]} {
		var corner axes
		for p, values := range a {
			if len(values) > 0 {
				corner[p] = []float64{end(values)}
			}
		}
		if _, err := corner.derive(m, corner.setting(m, 0)); err != nil {
			return fmt.Errorf("the grid does not fit: %w", err)
		}
	}
	return nil
}

// setting has the value of each parameter, NaN where a market has no single one.
type setting [parameters]float64

// setting returns the parameters of m under the grid's setting of this number.
func (a *axes) setting(m *market.Market, number int) setting {
	nan := math.NaN()
	s := setting{alpha: m.Alpha(), beta0: nan, beta1: nan, beta2: nan, outside: nan, maxShown: market.NoLimit}
	if b, ok := m.Beta(); ok || a.hasBeta() {
		if !ok {
			b = market.DefaultBeta()
		}
		s[beta0], s[beta1], s[beta2] = b.Intercept, b.Fee, b.Distance
	}
	for d := range m.NumDrivers() {
		_, limit := m.MenuLimits(d)
		if d == 0 {
			s[outside], s[maxShown] = m.Outside(d), float64(limit)
		}
		if s[maxShown] = max(s[maxShown], float64(limit)); m.Outside(d) != s[outside] {
			s[outside] = nan
		}
	}
	for p := parameters - 1; p >= 0; p-- {
		if n := len(a[p]); n > 0 {
			s[p], number = a[p][number%n], number/n
		}
	}
	return s
}

// derive returns m with the grid's parameters as s has them.
func (a *axes) derive(m *market.Market, s setting) (_ *market.Market, err error) {
	if a.hasBeta() {
		m, err = m.WithBeta(market.Beta{Intercept: s[beta0], Fee: s[beta1], Distance: s[beta2]})
	}
	if err == nil && len(a[alpha]) > 0 {
		m, err = m.WithAlpha(s[alpha])
	}
	if err == nil && len(a[outside]) > 0 {
		m, err = m.WithOutside(s[outside])
	}
	if err == nil && len(a[maxShown]) > 0 {
		m, err = m.WithMenuLimitsByDriver(nil, []int{int(s[maxShown])})
	}
	return m, err
}
