package arrowio

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/disclose/disclose/arrowio/internal/column"
)

// Select keeps these columns, in this sequence.
func (t *Table) Select(names ...string) *Query {
	return t.step("Select", func() (*Table, error) {
		if len(names) == 0 {
			return nil, errNoColumnNamed
		}
		columns, err := t.findAll(names)
		if err != nil {
			return nil, err
		}
		return t.sameRows(columns)
	})
}

// Drop keeps all columns but these.
func (t *Table) Drop(names ...string) *Query {
	return t.step("Drop", func() (*Table, error) {
		dropped, err := t.findAll(names)
		if err != nil {
			return nil, err
		}
		return t.sameRows(t.columnsBut(dropped))
	})
}

// Rename gives a column another name.
func (t *Table) Rename(from, to string) *Query {
	return t.step("Rename", func() (*Table, error) {
		c, err := t.find(from)
		if err != nil {
			return nil, err
		}
		columns := slices.Clone(t.columns)
		columns[slices.Index(columns, c)] = c.Renamed(to)
		return t.sameRows(columns)
	})
}

// With adds columns made by Col. Each takes the place of a column of exactly its name.
func (t *Table) With(columns ...Column) *Query {
	return t.step("With", func() (*Table, error) { return t.with(columns...) })
}

// Compute adds or replaces a column, with the formula's value in each row. The formula is a
// func(Row) that returns float64, int, string, bool, time.Time or interface{}. NaN and nil are null.
func (t *Table) Compute(name string, formula interface{}) *Query {
	return t.step("Compute", func() (*Table, error) {
		var values any
		var err error
		switch f := formula.(type) {
		case func(Row) float64:
			values, err = mapRows(t, f)
		case func(Row) int:
			values, err = mapRows(t, f)
		case func(Row) string:
			values, err = mapRows(t, f)
		case func(Row) bool:
			values, err = mapRows(t, f)
		case func(Row) time.Time:
			values, err = mapRows(t, f)
		case func(Row) interface{}:
			values, err = mapRows(t, f)
		default:
			err = fmt.Errorf("the formula is %T: it must be a func(arrowio.Row) that returns float64, int, string, bool, time.Time or interface{}", formula)
		}
		if err != nil {
			return nil, err
		}
		return t.with(Col(name, values))
	})
}

var errNoColumnNamed = errors.New("name at least one column")

func (t *Table) with(columns ...Column) (*Table, error) {
	added, err := NewTable(columns...)
	if err != nil {
		return nil, err
	}
	all := slices.Clone(t.columns)
	for _, c := range added.columns {
		if at := slices.Index(t.Names(), c.Name()); at >= 0 && c.Len() == t.NumRows() {
			all[at] = c
		} else if all = append(all, c); len(t.columns) > 0 && c.Len() != t.NumRows() {
			return nil, fmt.Errorf("column %q has %d rows, but the table has %d", c.Name(), c.Len(), t.NumRows())
		}
	}
	return t.sameRows(all)
}

func (t *Table) findAll(names []string) ([]*column.Column, error) {
	columns := make([]*column.Column, len(names))
	for i, name := range names {
		var err error
		if columns[i], err = t.find(name); err != nil {
			return nil, err
		}
	}
	return columns, nil
}

func (t *Table) columnsBut(others []*column.Column) []*column.Column {
	return slices.DeleteFunc(slices.Clone(t.columns), func(c *column.Column) bool { return slices.Contains(others, c) })
}

// sameRows returns a table of other columns whose errors still point to the lines of t's file.
func (t *Table) sameRows(columns []*column.Column) (*Table, error) {
	derived, err := newTable(columns...)
	if err != nil {
		return nil, err
	}
	derived.metadata, derived.source = t.metadata, t.source
	derived.source.names = nil
	return derived, nil
}
