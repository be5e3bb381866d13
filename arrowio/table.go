// Package arrowio holds tables in Arrow's memory layout, reads and writes them as Feather, Arrow
// streams, Parquet and CSV, and turns them into markets and menus and back.
//
// A file is recognised by its content. The path "-" is standard input or output. Column names
// are matched whatever their case and spacing. Writes are atomic.
package arrowio

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/disclose/disclose/arrowio/internal/column"
	"github.com/disclose/disclose/internal/colname"
)

// Table is a list of named columns of equal length. A column holds numbers, integers, text,
// booleans or times, and any value may be null. A Table never changes, and is safe for concurrent use.
type Table struct {
	columns  []*column.Column
	metadata map[string]string
	source   source // where the rows came from, if from a file
}

// Column is an argument of NewTable. Col and LabelCol make one.
type Column struct {
	data *column.Column
	err  error
}

// Col copies values, a slice of numbers, strings, booleans or times, into a column. NaN and the
// zero time are null, as is nil in a slice of pointers or interfaces. Durations become seconds.
func Col(name string, values interface{}) Column {
	data, err := column.FromSlice(name, values)
	return Column{data, err}
}

// LabelCol returns a column of labels, as integers if integer is set and each is one.
func LabelCol(name string, labels []string, integer bool) Column {
	return Column{data: column.Labels(name, labels, integer)}
}

// NewTable returns the table of these columns, which have distinct names and equal lengths.
func NewTable(columns ...Column) (*Table, error) {
	data := make([]*column.Column, len(columns))
	for i, c := range columns {
		if c.err != nil {
			return nil, c.err
		}
		if data[i] = c.data; c.data == nil {
			return nil, fmt.Errorf("column %d is empty: make it with Col", i+1)
		}
	}
	return newTable(data...)
}

func newTable(columns ...*column.Column) (*Table, error) {
	seen := make(map[string]bool, len(columns))
	for _, c := range columns {
		if seen[c.Name()] {
			return nil, fmt.Errorf("there are two columns named %s", colname.Quote(c.Name()))
		}
		seen[c.Name()] = true
		if first := columns[0]; c.Len() != first.Len() {
			return nil, fmt.Errorf("column %q has %d rows, but column %q has %d", c.Name(), c.Len(), first.Name(), first.Len())
		}
	}
	return &Table{columns: columns}, nil
}

// Concat stacks tables. Columns are matched by name, and are null in the rows of a table that lacks
// them. Integers mixed with numbers become numbers, and other mixtures text. Metadata is kept where
// no two tables differ on it.
func Concat(tables ...*Table) (*Table, error) {
	if at := slices.Index(tables, nil); at >= 0 {
		return nil, fmt.Errorf("table %d is nil", at+1)
	}
	var names []string
	parts, metadata, disputed := map[string][]*column.Column{}, map[string]string{}, map[string]bool{}
	for i, t := range tables {
		for _, c := range t.columns {
			if parts[c.Name()] == nil {
				names, parts[c.Name()] = append(names, c.Name()), make([]*column.Column, len(tables))
			}
			parts[c.Name()][i] = c
		}
		for key, value := range t.metadata {
			old, seen := metadata[key]
			metadata[key], disputed[key] = value, disputed[key] || seen && old != value
		}
	}
	maps.DeleteFunc(metadata, func(key, _ string) bool { return disputed[key] })
	stacked := &Table{metadata: metadata}
	for _, name := range names {
		var present []*column.Column
		for i, part := range parts[name] {
			if part == nil && tables[i].NumRows() > 0 {
				part = column.Nulls(name, column.Float, tables[i].NumRows())
			}
			if part != nil {
				present = append(present, part)
			}
		}
		stacked.columns = append(stacked.columns, column.Concat(present...))
	}
	return stacked, nil
}

// Names returns the names of the columns.
func (t *Table) Names() []string {
	names := make([]string, len(t.columns))
	for i, c := range t.columns {
		names[i] = c.Name()
	}
	return names
}

// NumRows returns the number of rows.
func (t *Table) NumRows() int {
	if len(t.columns) == 0 {
		return 0
	}
	return t.columns[0].Len()
}

// Metadata returns the keys and values that Arrow and Parquet files store with the table.
func (t *Table) Metadata() map[string]string {
	metadata := make(map[string]string, len(t.metadata))
	maps.Copy(metadata, t.metadata)
	return metadata
}

// WithMetadata returns the table with these keys added or replaced.
func (t *Table) WithMetadata(metadata map[string]string) *Table {
	derived := *t
	derived.metadata = t.Metadata()
	maps.Copy(derived.metadata, metadata)
	return &derived
}

// lookup returns the column of this name in any case and spacing, or nil unless there is just one.
func (t *Table) lookup(name string) *column.Column {
	if at := colname.Matches(t.Names(), name); len(at) == 1 {
		return t.columns[at[0]]
	}
	return nil
}

// find is lookup with an error that lists the columns.
func (t *Table) find(name string) (*column.Column, error) {
	if c := t.lookup(name); c != nil {
		return c, nil
	}
	if at := colname.Matches(t.source.leftOutNames(), name); at != nil {
		return nil, t.errorf("%w", t.source.leftOut[at[0]].why)
	}
	names := t.source.names
	if names == nil {
		names = t.Names()
	}
	if _, err := place(t.Names(), name); err != nil {
		return nil, t.errorf("%w", err)
	}
	return nil, t.errorf("there is no column %q; the columns are %s", name, colname.List(names))
}

// place returns where name is among names, −1 if nowhere, and an error if in several places.
func place(names []string, name string) (int, error) {
	switch at := colname.Matches(names, name); len(at) {
	case 0:
		return -1, nil
	case 1:
		return at[0], nil
	default:
		return -1, fmt.Errorf("the columns %s could both be %q: rename or drop one", colname.List([]string{names[at[0]], names[at[1]]}), name)
	}
}

// take returns these rows in this sequence. Row −1 is all nulls.
func (t *Table) take(rows []int) *Table {
	taken := &Table{metadata: t.metadata, source: source{dialect: t.source.dialect}}
	for _, c := range t.columns {
		taken.columns = append(taken.columns, c.Take(rows))
	}
	return taken
}

var errNilTable = errors.New("the table is nil")
