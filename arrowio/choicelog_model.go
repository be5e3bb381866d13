package arrowio

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/disclose/disclose/arrowio/internal/column"
	"github.com/disclose/disclose/market"
)

var errNilModel = errors.New("the model is nil")

// Estimates returns a fitted model with one row for each parameter: parameter, estimate,
// std_error, low and high (the 95% interval), and held. Each row repeats outside (the U0 that was
// held), log_likelihood, status, rows, situations and declines.
func Estimates(model *market.Model) (*Table, error) {
	if model == nil {
		return nil, errNilModel
	}
	n := len(model.Parameters)
	names, held := make([]string, n), make([]bool, n)
	estimate, stdError, low, high := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for i, p := range model.Parameters {
		names[i], estimate[i], stdError[i], held[i] = p.Name, p.Estimate, p.StdError, p.Held
		low[i], high[i] = p.Interval()
	}
	repeated := func(name string, value any) Column { return Col(name, slices.Repeat([]any{value}, n)) }
	return NewTable(
		Col("parameter", names), Col("estimate", estimate), Col("std_error", stdError), Col("low", low), Col("high", high), Col("held", held),
		repeated(outsideName, model.Outside), repeated("log_likelihood", model.LogLikelihood), repeated("status", model.Status),
		repeated("rows", model.Rows), repeated("situations", model.Situations), repeated("declines", model.Declines),
	)
}

// ReadModel returns the model in a file that was written from Estimates. It has no Covariance,
// Steps or Warnings.
func ReadModel(path string, options ...ReadOptions) (*market.Model, error) {
	t, err := Read(path, options...)
	if err != nil {
		return nil, err
	}
	model, err := t.storedModel()
	if err != nil {
		return nil, err
	}
	for i, p := range model.Parameters {
		if slices.ContainsFunc(model.Parameters[:i], func(q market.Parameter) bool { return q.Name == p.Name }) {
			return nil, t.errorAt(i, "the parameter %q stands twice", p.Name)
		}
	}
	for _, name := range []string{"intercept", alphaName} {
		if math.IsNaN(model.Parameter(name).Estimate) {
			return nil, t.errorf("there is no row for the parameter %q", name)
		}
	}
	return model, nil
}

func (t *Table) storedModel() (*market.Model, error) {
	_, noParameters := t.find("parameter")
	estimates, badEstimate := t.finiteNumbers("estimate")
	if err := cmp.Or(noParameters, badEstimate); err != nil {
		return nil, err
	}
	model := new(market.Model)
	rows, err := mapRows(t, func(r Row) market.Parameter {
		model.Outside, model.LogLikelihood, model.Status = r.Float(outsideName), r.Float("log_likelihood"), market.FitStatus(r.Text("status"))
		model.Rows, model.Situations, model.Declines = r.Int("rows"), r.Int("situations"), r.Int("declines")
		return market.Parameter{Name: r.Text("parameter"), Estimate: estimates[r.Index()], StdError: r.Float("std_error"), Held: r.Bool("held")}
	})
	model.Parameters = rows
	return model, err
}

// WithModel applies a fitted model to a market's long table, which needs a column for each of
// the model's features. It sets the columns utility and alpha, and outside unless the log had
// its own for each situation. ToMarkets takes the result.
func (t *Table) WithModel(model *market.Model) *Query {
	return t.step("WithModel", func() (*Table, error) {
		if model == nil {
			return nil, errNilModel
		}
		features, err := t.features(model.Features())
		if err != nil {
			return nil, err
		}
		utility, err := model.Utilities(t.NumRows(), features...)
		if err != nil {
			return nil, err
		}
		constant := func(name string, x float64) *column.Column {
			return column.Floats(name, slices.Repeat([]float64{x}, t.NumRows()))
		}
		added := []*column.Column{column.Floats(utilityName, utility), constant(alphaName, model.Parameter(alphaName).Estimate)}
		stale := []*column.Column{t.lookup(utilityName), t.lookup(alphaName), t.lookup(beta0Name), t.lookup(beta1Name), t.lookup(beta2Name)}
		if !math.IsNaN(model.Outside) {
			added, stale = append(added, constant(outsideName, model.Outside)), append(stale, t.lookup(outsideName))
		}
		return t.sameRows(append(t.columnsBut(stale), added...))
	})
}

// WithModel is Table.WithModel.
func (q *Query) WithModel(model *market.Model) *Query {
	return q.then(func(t *Table) *Query { return t.WithModel(model) })
}
