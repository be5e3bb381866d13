package arrowio

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/disclose/disclose/arrowio/internal/column"
	"github.com/disclose/disclose/internal/timetext"
)

// Filter keeps the rows for which keep returns true.
func (t *Table) Filter(keep func(Row) bool) *Query {
	return t.step("Filter", func() (*Table, error) {
		kept, err := mapRows(t, keep)
		if err != nil {
			return nil, err
		}
		return t.takeIf(func(row int) bool { return kept[row] }), nil
	})
}

// Where keeps the rows in which a column compares so with a value. The operator is one of
// == != < <= > >=, or "in" or "not in" with a slice. As in pandas, a null differs from every
// value and is neither below nor above any. "==" and "!=" with nil test for null.
// A column of times also takes its value as text.
func (t *Table) Where(name, operator string, value interface{}) *Query {
	return t.step("Where", func() (*Table, error) {
		c, err := t.find(name)
		if err != nil {
			return nil, err
		}
		signs, orders := orderings[operator]
		switch operator {
		case "in", "not in":
		case "==", "!=", "<", "<=", ">", ">=":
			value = []any{value}
		default:
			return nil, fmt.Errorf("the operator %q is not one of ==, !=, <, <=, >, >=, in and not in", operator)
		}
		both, err := stackValues(c, value)
		switch {
		case err != nil:
			return nil, err
		case orders && both.IsNull(c.Len()):
			return nil, fmt.Errorf("no value is %s null: test for null with == or !=", operator)
		case orders:
			return t.takeIf(func(row int) bool { return !both.IsNull(row) && signs[both.Compare(row, c.Len())+1] }), nil
		}
		keys := newKeys([]*column.Column{both}, both.Len())
		listed := make([]bool, len(keys.first))
		for _, key := range keys.of[c.Len():] {
			listed[key] = true
		}
		want := operator == "==" || operator == "in"
		return t.takeIf(func(row int) bool { return listed[keys.of[row]] == want }), nil
	})
}

// orderings tells whether each operator holds below, at and above its value.
var orderings = map[string][3]bool{"<": {true, false, false}, "<=": {true, true, false}, ">": {false, false, true}, ">=": {false, true, true}}

// stackValues returns c with a slice of values after its last row.
func stackValues(c *column.Column, slice any) (*column.Column, error) {
	values, err := column.FromSlice(c.Name(), slice)
	if err != nil {
		return nil, err
	}
	if c.Kind() == column.Time && values.Kind() == column.Text {
		if values, err = parseTimesLike(c, values); err != nil {
			return nil, err
		}
	}
	return stackAlike(c, values)
}

// stackAlike joins two columns whose values can be compared.
func stackAlike(a, b *column.Column) (*column.Column, error) {
	if a.Kind() != b.Kind() && (!a.IsNumeric() || !b.IsNumeric()) && !a.AllNull() && !b.AllNull() {
		return nil, fmt.Errorf("column %q holds %s, which cannot be compared with %s", a.Name(), a.Kind(), b.Kind())
	}
	return column.Concat(a, b), nil
}

// Head keeps the first n rows.
func (t *Table) Head(n int) *Query {
	return t.step("Head", func() (*Table, error) {
		if n < 0 {
			return nil, fmt.Errorf("n is %d: it may not be negative", n)
		}
		return t.take(upTo(min(n, t.NumRows()))), nil
	})
}

// Distinct keeps the first row with each combination of values in these columns, or in all if none is named.
func (t *Table) Distinct(names ...string) *Query {
	return t.step("Distinct", func() (*Table, error) {
		columns, err := t.findAll(names)
		if err != nil {
			return nil, err
		}
		if len(columns) == 0 {
			columns = t.columns
		}
		return t.take(newKeys(columns, t.NumRows()).first), nil
	})
}

// Sort orders the rows by these columns, rising, or falling where "-" stands before a name.
// Nulls come last either way, ties keep their sequence, and text sorts by code point.
func (t *Table) Sort(names ...string) *Query {
	return t.step("Sort", func() (*Table, error) {
		if len(names) == 0 {
			return nil, errNoColumnNamed
		}
		columns, falling := make([]*column.Column, len(names)), make([]bool, len(names))
		for i, name := range names {
			if !slices.Contains(t.Names(), name) {
				name, falling[i] = strings.CutPrefix(name, "-")
			}
			var err error
			if columns[i], err = t.find(name); err != nil {
				return nil, err
			}
		}
		rows := upTo(t.NumRows())
		slices.SortFunc(rows, func(a, b int) int {
			for i, c := range columns {
				switch order := c.Compare(a, b); {
				case order == 0:
				case falling[i] && !c.IsNull(a) && !c.IsNull(b):
					return -order
				default:
					return order
				}
			}
			return cmp.Compare(a, b)
		})
		return t.take(rows), nil
	})
}

func (t *Table) takeIf(keep func(row int) bool) *Table {
	return t.take(slices.DeleteFunc(upTo(t.NumRows()), func(row int) bool { return !keep(row) }))
}

// parseTimesLike reads text as times. One that names no zone is on the clock of the column like.
func parseTimesLike(like, texts *column.Column) (*column.Column, error) {
	times, err := new(Table).times(texts)
	if err != nil {
		return nil, errors.New("the value is not a time such as 2013-01-01 00:30:00")
	}
	row := slices.Index(each(like, like.IsNull), false)
	for i, at := range times {
		if row >= 0 && !at.IsZero() && at.Location() == timetext.NoZone {
			times[i] = time.Date(at.Year(), at.Month(), at.Day(), at.Hour(), at.Minute(), at.Second(), at.Nanosecond(), like.Time(row).Location())
		}
	}
	return column.FromSlice(texts.Name(), times)
}
