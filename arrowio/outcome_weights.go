package arrowio

import (
	"math"

	"github.com/disclose/disclose/market"
)

// ToWeights returns a SimulateOptions.Weight for m from a table with the columns driver, order and
// weight, and instance if it serves several markets. Simulate refuses a pair that is shown and has no weight.
func ToWeights(frame Frame, m *market.Market) (func(driver int, pair market.Pair) float64, error) {
	if m == nil {
		return nil, errNilMarket
	}
	t, err := FromFrame(frame)
	if err != nil {
		return nil, err
	}
	weights, err := t.Floats("weight")
	if err != nil {
		return nil, err
	}
	rows, drivers, orders, err := t.pairRows(m)
	if err != nil {
		return nil, err
	}
	byPair := make(map[[2]int]float64, len(rows))
	for i, row := range rows {
		pair := [2]int{drivers[i], orders[i]}
		if _, twice := byPair[pair]; twice {
			return nil, t.errorAt(row, "driver %q and order %q have a weight already", m.Driver(pair[0]), m.Order(pair[1]))
		}
		byPair[pair] = weights[row]
	}
	return func(driver int, pair market.Pair) float64 {
		if weight, ok := byPair[[2]int{driver, pair.Order}]; ok {
			return weight
		}
		return math.NaN()
	}, nil
}
