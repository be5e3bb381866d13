package arrowio

import (
	"cmp"
	"reflect"

	"github.com/disclose/disclose/arrowio/internal/column"
)

// Frame is a table from any library. A gota DataFrame is one, and so is a Table.
type Frame interface {
	Names() []string
	Maps() []map[string]interface{}
}

// FromFrame copies a frame, such as gota's, into a table at full precision. Nil and NaN are null.
func FromFrame(frame Frame) (*Table, error) {
	if value := reflect.ValueOf(frame); !value.IsValid() || value.Kind() == reflect.Pointer && value.IsNil() {
		return nil, errNilTable
	}
	switch ours := frame.(type) {
	case *Table:
		return ours, nil
	case *Query:
		return ours.Table()
	}
	// A gota frame carries the error of the step that made it, and is then empty.
	if failed, ok := frame.(interface{ Error() error }); ok && failed.Error() != nil {
		return nil, failed.Error()
	}
	rows := frame.Maps()
	values := make([]any, len(rows))
	var columns []Column
	for _, name := range frame.Names() {
		for i, row := range rows {
			values[i] = row[name]
		}
		columns = append(columns, Col(name, values))
	}
	return NewTable(columns...)
}

// view gives a frame the treatment that scan gives a file.
func (o ReadOptions) view(frame Frame, choose chooser) (*Table, error) {
	t, err := FromFrame(frame)
	if err != nil {
		return nil, err
	}
	given, err := o.dialect()
	if err != nil {
		return nil, err
	}
	view := &Table{metadata: t.metadata, source: t.source}
	d := &view.source.dialect
	d.givenMark, d.givenOrder = cmp.Or(given.givenMark, d.givenMark), cmp.Or(given.givenOrder, d.givenOrder)
	if view.source.names, err = o.rename(append(t.Names(), t.source.leftOutNames()...)); err != nil {
		return nil, t.errorf("%w", err)
	}
	chosen, err := choose(view.source.names)
	if err != nil {
		return nil, t.errorf("%w", err)
	}
	if last := len(chosen) - 1; last >= 0 && chosen[last] >= len(t.columns) {
		return nil, t.errorf("%w", t.source.leftOut[chosen[last]-len(t.columns)].why)
	}
	view.columns = mapEach(chosen, func(at int) *column.Column { return t.columns[at].Renamed(view.source.names[at]) })
	return view, nil
}

// Maps returns each row as a map from column name to float64, int, string, bool, time.Time or nil.
func (t *Table) Maps() []map[string]interface{} {
	rows := make([]map[string]interface{}, t.NumRows())
	for i := range rows {
		rows[i] = make(map[string]interface{}, len(t.columns))
		for _, c := range t.columns {
			rows[i][c.Name()] = c.Value(i)
		}
	}
	return rows
}

// Records returns the header and then each row as text, at full precision and with "" for null.
// It is what gota's dataframe.LoadRecords takes.
func (t *Table) Records() [][]string {
	records := append(make([][]string, 0, 1+t.NumRows()), t.Names())
	var buffer []byte
	for row := range t.NumRows() {
		record := make([]string, len(t.columns))
		for i, c := range t.columns {
			if c.Kind() == column.Float {
				buffer = c.AppendTyped(buffer[:0], row)
				record[i] = string(buffer)
			} else {
				record[i] = c.Text(row)
			}
		}
		records = append(records, record)
	}
	return records
}
