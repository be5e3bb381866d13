package arrowio

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/disclose/disclose/arrowio/internal/column"
	"github.com/disclose/disclose/arrowio/internal/limit"
)

// Groups is a table's rows split by the values of some columns. Aggregate and Pivot give one row
// for each group, sorted by those columns. Null is a value like any other, and comes last.
type Groups struct {
	query *Query
	keys  []string
}

// GroupBy splits the rows by these columns. With none, the whole table is one group.
func (t *Table) GroupBy(keys ...string) *Groups { return (&Query{table: t}).GroupBy(keys...) }

// String says what to do with the groups.
func (g *Groups) String() string {
	return fmt.Sprintf("Rows grouped by %q: call Aggregate or Pivot.", g.keys)
}

func (g *Groups) step(name string, operation func(t *Table, keys []*column.Column) (*Table, error)) *Query {
	return g.query.then(func(t *Table) *Query {
		return t.step(name, func() (*Table, error) {
			keys, err := t.findAll(g.keys)
			if err != nil {
				return nil, err
			}
			return operation(t, keys)
		})
	})
}

// Aggregate gives the keys and one column for each statistic. "mean(objective)" makes the column
// objective_mean, and "best = max(objective)" the column best. The statistics pass over nulls:
//
//	sum, mean, std, var, sem     of numbers; the last three divide by n − 1
//	median, 25%, 97.5%, …        quantiles, interpolated linearly
//	min, max, first, last        of any column
//	count, nunique               values, and distinct values; count() counts rows
//
// A group with no values has sum 0, counts 0, and null for the rest.
func (g *Groups) Aggregate(statistics ...string) *Query {
	return g.step("Aggregate", func(t *Table, keyColumns []*column.Column) (*Table, error) {
		if len(statistics) == 0 {
			return nil, errors.New(`name at least one statistic, such as "mean(objective)"`)
		}
		keys := sortedKeys(keyColumns, t.NumRows())
		groups := keys.members(0, t.NumRows())
		if len(keyColumns) == 0 && len(groups) == 0 {
			groups = [][]int{nil}
		}
		columns := takeAll(keyColumns, keys.first)
		for _, text := range statistics {
			c, err := t.aggregate(text, groups)
			if err != nil {
				return nil, err
			}
			columns = append(columns, c)
		}
		return newTable(columns...)
	})
}

// Pivot gives one row for each value of index, and one column for each value of columns.
// It is GroupBy(index).Pivot(columns, values).
func (t *Table) Pivot(index, columns, values string) *Query {
	return t.GroupBy(index).Pivot(columns, values)
}

// Pivot gives the keys and one column for each value of the column columns, by rising value, with
// "null" for null. Values names the column that fills the cells, or a statistic as for Aggregate,
// such as "mean(objective)", where several rows fall in one cell. A cell with no rows is null.
func (g *Groups) Pivot(columns, values string) *Query {
	return g.step("Pivot", func(t *Table, keyColumns []*column.Column) (*Table, error) {
		header, err := t.find(columns)
		if err != nil {
			return nil, err
		}
		down, across := sortedKeys(keyColumns, t.NumRows()), sortedKeys([]*column.Column{header}, t.NumRows())
		if len(across.first) > limit.Columns {
			return nil, fmt.Errorf("column %q has %d distinct values, past the limit of %d columns", header.Name(), len(across.first), limit.Columns)
		}
		if err := checkResultSize(len(down.first), 8*len(across.first)); err != nil {
			return nil, err
		}
		cells := newKeys(append(slices.Clone(keyColumns), header), t.NumRows())
		filling, err := t.pivotValues(values, cells.members(0, t.NumRows()))
		if err != nil {
			return nil, err
		}
		result, source := takeAll(keyColumns, down.first), make([]int, len(down.first))
		for _, rows := range across.members(0, t.NumRows()) {
			for i := range source {
				source[i] = -1
			}
			for _, row := range rows {
				source[down.of[row]] = cells.of[row]
			}
			name := "null"
			if !header.IsNull(rows[0]) {
				name = header.Text(rows[0])
			}
			result = append(result, filling.Take(source).Renamed(name))
		}
		return newTable(result...)
	})
}

// pivotValues returns one value for each cell.
func (t *Table) pivotValues(values string, cells [][]int) (*column.Column, error) {
	if !slices.Contains(t.Names(), values) && statisticSyntax.MatchString(values) {
		return t.aggregate(values, cells)
	}
	c, err := t.find(values)
	if err != nil {
		return nil, err
	}
	rows := make([]int, len(cells))
	for i, cell := range cells {
		if rows[i] = cell[0]; len(cell) > 1 {
			return nil, fmt.Errorf("rows %d and %d fall in the same cell: give a statistic as the values, such as %q", cell[0]+1, cell[1]+1, "mean("+c.Name()+")")
		}
	}
	return c.Take(rows), nil
}

// checkResultSize refuses a result that would not fit, before any of it is made.
func checkResultSize(rows, bytesPerRow int) error {
	if rows > limit.TableSize/cmp.Or(bytesPerRow, 1) {
		return limit.Exceeded(fmt.Sprintf("a result of %d rows", rows), limit.TableSize)
	}
	return nil
}

// Describe gives the count, mean, std, min, quartiles and max of each column of numbers, one row
// for each statistic. A table with no such column gets each column's count and nunique.
func (t *Table) Describe() *Query {
	return t.step("Describe", func() (*Table, error) {
		statistics := []string{"count", "mean", "std", "min", "25%", "50%", "75%", "max"}
		described := slices.DeleteFunc(slices.Clone(t.columns), func(c *column.Column) bool { return !c.IsNumeric() })
		if len(described) == 0 {
			statistics, described = []string{"count", "nunique"}, t.columns
		}
		heading := "statistic"
		for slices.Contains(t.Names(), heading) {
			heading += "_"
		}
		columns, everything := []*column.Column{column.Texts(heading, statistics)}, [][]int{upTo(t.NumRows())}
		for _, c := range described {
			values := make([]*column.Column, len(statistics))
			for i, statistic := range statistics {
				var err error
				if values[i], err = t.summarise(statistic, c, everything); err != nil {
					return nil, err
				}
			}
			columns = append(columns, column.Concat(values...).Renamed(c.Name()))
		}
		return newTable(columns...)
	})
}
