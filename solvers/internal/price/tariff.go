// Package price bounds a market of any size with one price for each order.
//
// Write y = −ln(1 − p). An order's worth is g(Σ y) = value · (1 − exp(−Σ y)). Its tariff has
// one parameter, the demand Y, and pays a driver
//
//	φ(y) = g′(Y) · y     for y ≤ Y
//	φ(y) = g(y) − rent   for y ≥ Y,    rent = g(Y) − g′(Y) · Y
//
// φ is concave in y, is 0 at 0, and is never below g − rent. So g(Σ y) ≤ rent + Σ φ(y), and
//
//	objective ≤ Σ rent + Σ over drivers of the most that any one menu is paid
//
// for every choice of demands. The bound is convex in the rents.
package price

import "math"

type tariff struct {
	value, demand float64
	slope         float64 // g′(demand)
	rent          float64
	knee          float64 // the p at which y = demand
}

func newTariff(value, demand float64) tariff {
	open := math.Exp(-demand)
	knee := 1 - open
	if demand < 0.01 {
		knee = -math.Expm1(-demand)
	}
	return tariff{value: value, demand: demand, slope: value * open, rent: value * max(0, knee-open*demand), knee: knee}
}

// rate returns at least φ / p. It rises with p, so the rate at a cap holds for all p below it.
func (t *tariff) rate(p float64) float64 {
	if p > t.knee {
		return t.value - t.rent/p
	}
	return t.slope * stretch(p)
}

// load returns −∂φ/∂rent: the share of the demand that p meets.
func (t *tariff) load(p float64) float64 {
	if p > t.knee {
		return 1
	}
	return p * stretch(p) / t.demand
}

const stretchSteps = 512

var stretchTable = func() (table [stretchSteps]float64) {
	table[0] = 1
	for i := 1; i < stretchSteps; i++ {
		table[i] = exactStretch(float64(i) / stretchSteps)
	}
	return table
}()

// stretch returns at least y / p. That is convex, so interpolation errs on the safe side.
func stretch(p float64) float64 {
	at := p * stretchSteps
	i := int(at)
	if i >= stretchSteps-16 {
		return exactStretch(p)
	}
	return stretchTable[i] + (at-float64(i))*(stretchTable[i+1]-stretchTable[i])
}

func exactStretch(p float64) float64 { return -math.Log1p(-p) / p }
