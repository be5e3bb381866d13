package solvers

import (
	"context"

	"github.com/disclose/disclose/market"
)

// Auto is the default solver. Not built yet: it and the two below return ShowAll's result.
func Auto(ctx context.Context, m *market.Market, options ...Options) (*Result, error) {
	return ShowAll(ctx, m, options...)
}

// Exact proves optimality.
func Exact(ctx context.Context, m *market.Market, options ...Options) (*Result, error) {
	return ShowAll(ctx, m, options...)
}

// OneToOne shows each driver one order.
func OneToOne(ctx context.Context, m *market.Market, options ...Options) (*Result, error) {
	return ShowAll(ctx, m, options...)
}
