package solvers

import (
	"context"
	"fmt"
	"strings"

	"github.com/disclose/disclose/market"
)

// Func is the shape of every solver.
type Func func(ctx context.Context, m *market.Market, options ...Options) (*Result, error)

var named = []struct {
	name  string
	solve Func
}{
	{"auto", Auto},
	{"exact", Exact},
	{"show-all", ShowAll},
	{"radius", Radius},
	{"one-to-one", OneToOne},
}

// Names returns the solvers' names.
func Names() []string {
	names := make([]string, len(named))
	for i, entry := range named {
		names[i] = entry.name
	}
	return names
}

// Lookup returns the solver of this name, in any letter case.
func Lookup(name string) (Func, error) {
	key := strings.ToLower(strings.TrimSpace(name))
	for _, entry := range named {
		if entry.name == key {
			return entry.solve, nil
		}
	}
	return nil, fmt.Errorf("unknown solver %q: the solvers are %s", name, strings.Join(Names(), ", "))
}

// Solve runs the solver of this name.
func Solve(ctx context.Context, name string, m *market.Market, options ...Options) (*Result, error) {
	solver, err := Lookup(name)
	if err != nil {
		return nil, err
	}
	return solver(ctx, m, options...)
}
