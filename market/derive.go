package market

import "errors"

// WithName returns the market under another instance label.
func (m *Market) WithName(name string) *Market {
	derived := *m
	derived.name, derived.integerLabels.Name = name, false
	return &derived
}

// WithAlpha returns the market with another α, which must be above 0. It takes constant time.
func (m *Market) WithAlpha(alpha float64) (*Market, error) {
	derived := *m
	return finish(&derived, derived.setAlpha(alpha))
}

// WithBeta returns the market whose utilities come from its fees and distances by beta.
// It checks each pair and copies none.
func (m *Market) WithBeta(beta Beta) (*Market, error) {
	if (m.fee == nil || m.distance == nil) && len(m.order) > 0 {
		return nil, errors.New("beta needs a market with fees and distances, and this one has its utilities given directly")
	}
	derived := *m
	derived.beta, derived.hasBeta, derived.utility = beta, true, nil
	return finish(&derived, derived.checkPairs())
}

// WithOutside returns the market with another U0: one for all drivers, or one each.
func (m *Market) WithOutside(outside ...float64) (*Market, error) {
	derived := *m
	return finish(&derived, derived.setOutside(outside))
}

// WithValues returns the market with other weights in the objective: one for all orders, or one each.
func (m *Market) WithValues(values ...float64) (*Market, error) {
	derived := *m
	return finish(&derived, derived.setValues(values))
}

// WithMenuLimits returns the market in which every menu has minShown to maxShown orders.
// NoLimit lifts the upper limit.
func (m *Market) WithMenuLimits(minShown, maxShown int) (*Market, error) {
	return m.WithMenuLimitsByDriver([]int{minShown}, []int{maxShown})
}

// WithMenuLimitsByDriver is WithMenuLimits with one limit for all drivers, or one each.
// A nil slice keeps the market's limits on that side.
func (m *Market) WithMenuLimitsByDriver(minShown, maxShown []int) (*Market, error) {
	if minShown == nil {
		minShown = m.minShown
	}
	if maxShown == nil {
		maxShown = m.maxShown
	}
	derived := *m
	return finish(&derived, derived.setMenuLimits(minShown, maxShown))
}
