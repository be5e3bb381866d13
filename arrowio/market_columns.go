package arrowio

import (
	"math"

	"github.com/disclose/disclose/market"
)

// missing is a number that is not given.
var missing = math.NaN()

// The columns of a market in long form.
const (
	instanceName = "instance"
	driverName   = "driver"
	orderName    = "order"
	utilityName  = "utility"
	feeName      = "fee"
	distanceName = "distance"
	outsideName  = "outside"
	alphaName    = "alpha"
	valueName    = "value"
	minShownName = "min_shown"
	maxShownName = "max_shown"
	beta0Name    = "beta0"
	beta1Name    = "beta1"
	beta2Name    = "beta2"
)

// owner is what a column's number belongs to.
type owner uint8

const (
	ofInstance owner = iota
	ofDriver
	ofOrder
)

// setting is an optional column whose number is repeated on each row of its owner.
type setting struct {
	name     string
	owner    owner
	fallback float64
	mayBeNil bool
	isCount  bool
	of       func(m *market.Market, i int) float64 // i numbers the driver or order
}

// The places of the settings.
const (
	outsideAt = iota
	alphaAt
	valueAt
	minShownAt
	maxShownAt
	beta0At
	beta1At
	beta2At
	settingCount
)

var settings = [settingCount]setting{
	outsideAt: {name: outsideName, owner: ofDriver, fallback: market.DefaultOutside, of: (*market.Market).Outside},
	alphaAt:   {name: alphaName, fallback: market.DefaultAlpha, of: func(m *market.Market, _ int) float64 { return m.Alpha() }},
	valueAt:   {name: valueName, owner: ofOrder, fallback: 1, of: (*market.Market).Value},
	minShownAt: {name: minShownName, owner: ofDriver, mayBeNil: true, isCount: true, of: func(m *market.Market, d int) float64 {
		least, _ := m.MenuLimits(d)
		return float64(least)
	}},
	maxShownAt: {name: maxShownName, owner: ofDriver, fallback: market.NoLimit, mayBeNil: true, isCount: true, of: func(m *market.Market, d int) float64 {
		_, most := m.MenuLimits(d)
		return float64(most)
	}},
	beta0At: betaSetting(beta0Name, func(b market.Beta) float64 { return b.Intercept }),
	beta1At: betaSetting(beta1Name, func(b market.Beta) float64 { return b.Fee }),
	beta2At: betaSetting(beta2Name, func(b market.Beta) float64 { return b.Distance }),
}

func betaSetting(name string, part func(market.Beta) float64) setting {
	return setting{name: name, fallback: part(market.DefaultBeta()), mayBeNil: true, of: func(m *market.Market, _ int) float64 {
		if beta, ok := m.Beta(); ok {
			return part(beta)
		}
		return missing
	}}
}

// count returns how many owners of the setting m has.
func (s setting) count(m *market.Market) int {
	return [...]int{ofInstance: 1, ofDriver: m.NumDrivers(), ofOrder: m.NumOrders()}[s.owner]
}

// The places of the numbers that each pair has.
const (
	utilityAt = iota
	feeAt
	distanceAt
	pairNumberCount
)

var pairNames = [pairNumberCount]string{utilityAt: utilityName, feeAt: feeName, distanceAt: distanceName}

var marketNames = []string{
	instanceName, driverName, orderName, utilityName, feeName, distanceName, outsideName, alphaName,
	valueName, minShownName, maxShownName, beta0Name, beta1Name, beta2Name,
}
