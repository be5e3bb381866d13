package study_test

import (
	"context"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/disclose/disclose/arrowio"
	"github.com/disclose/disclose/datasets"
	"github.com/disclose/disclose/internal/testmarket"
	"github.com/disclose/disclose/market"
	"github.com/disclose/disclose/solvers"
	"github.com/disclose/disclose/study"
)

var ctx = context.Background()

// must is for calls that fail only if the test itself is wrong.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func cityPlan() study.Plan {
	return study.Plan{
		Markets: must(datasets.City(4, 3, 1)),
		Solvers: []string{"random", "iec"},
		Grid:    study.Grid{Alpha: []float64{0.5, 1}, Beta2: []float64{-0.3, -0.7, -1.1}},
		Options: solvers.Options{Seed: 7},
	}
}

// timeless returns the table of runs as text, less the one column that differs between repeats.
func timeless(t *testing.T, runs *study.Runs) string {
	t.Helper()
	return fmt.Sprint(testmarket.Must(runs.Table().Drop("seconds").Table())(t).Records())
}

func wantSameRuns(t *testing.T, got, want *study.Runs) {
	t.Helper()
	if a, b := timeless(t, got), timeless(t, want); a != b {
		t.Errorf("the runs differ:\n got %.2000s\nwant %.2000s", a, b)
	}
}

func wantError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want one with %q", err, words)
	}
}

func wantColumn(t *testing.T, table *arrowio.Table, name string, want ...string) {
	t.Helper()
	if got := testmarket.Must(table.Strings(name))(t); fmt.Sprintf("%q", got) != fmt.Sprintf("%q", want) {
		t.Errorf("column %s is %q, want %q", name, got, want)
	}
}

// counted is the Random solver under another name. It calls each, if set, with the number of the call.
func counted(calls *atomic.Int64, each func(call int64)) map[string]solvers.Func {
	return map[string]solvers.Func{"counted": func(ctx context.Context, m *market.Market, options ...solvers.Options) (*solvers.Result, error) {
		if call := calls.Add(1); each != nil {
			each(call)
		}
		return solvers.Random(ctx, m, options...)
	}}
}
