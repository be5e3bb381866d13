package arrowio

import (
	"errors"
	"fmt"
	"slices"

	"github.com/disclose/disclose/arrowio/internal/column"
)

// Join pairs the rows of two tables that agree in the key columns, or in all columns of the same
// name if no key is named. How says which rows without a partner are kept, filled with nulls:
//
//	inner   none           in the sequence of this table
//	left    this table's   in the sequence of this table
//	right   the other's    in the sequence of the other
//	outer   all            sorted by the keys
//
// As in pandas, null keys match each other, and other columns that both tables have get the
// endings _x and _y.
func (t *Table) Join(right Frame, how string, keys ...string) *Query {
	return t.step("Join", func() (*Table, error) {
		if !slices.Contains([]string{"inner", "left", "right", "outer"}, how) {
			return nil, fmt.Errorf("how is %q: it must be inner, left, right or outer", how)
		}
		other, err := FromFrame(right)
		if err != nil {
			return nil, fmt.Errorf("the right table: %w", err)
		}
		j, err := newJoin(t, other, keys)
		if err != nil {
			return nil, err
		}
		if err := j.pairRows(how); err != nil {
			return nil, err
		}
		return j.table()
	})
}

type join struct {
	left, right         *Table
	leftKeys, rightKeys []*column.Column
	stacked             []*column.Column // each key's left rows, then its right rows
	leftRows, rightRows []int            // for each row of the result; −1 where it has no partner
}

func newJoin(left, right *Table, keys []string) (*join, error) {
	if len(keys) == 0 {
		keys = slices.DeleteFunc(left.Names(), func(name string) bool { return !slices.Contains(right.Names(), name) })
	}
	if len(keys) == 0 {
		return nil, errors.New("the tables have no column in common: Rename one to serve as the key")
	}
	j := &join{left: left, right: right, stacked: make([]*column.Column, len(keys))}
	var err error
	if j.leftKeys, err = left.findAll(keys); err != nil {
		return nil, err
	}
	if j.rightKeys, err = right.findAll(keys); err != nil {
		return nil, fmt.Errorf("the right table: %w", err)
	}
	for k := range keys {
		if j.stacked[k], err = stackAlike(j.leftKeys[k], j.rightKeys[k]); err != nil {
			return nil, err
		}
	}
	return j, nil
}

func (j *join) pairRows(how string) error {
	split, end := j.left.NumRows(), j.left.NumRows()+j.right.NumRows()
	number := newKeys
	if how == "outer" {
		number = sortedKeys
	}
	keys := number(j.stacked, end)
	lefts, rights := keys.members(0, split), keys.members(split, end)
	size := 0
	for key := range keys.first {
		if len(lefts[key]) == 0 && (how == "right" || how == "outer") {
			lefts[key] = []int{-1}
		}
		if len(rights[key]) == 0 && (how == "left" || how == "outer") {
			rights[key] = []int{-1}
		}
		size += len(lefts[key]) * len(rights[key])
	}
	if err := checkResultSize(size, 16+j.left.bytesPerRow()+j.right.bytesPerRow()); err != nil {
		return fmt.Errorf("%w: the keys repeat in both tables", err)
	}
	j.leftRows, j.rightRows = make([]int, 0, size), make([]int, 0, size)
	pair := func(lefts, rights []int) {
		for _, l := range lefts {
			for _, r := range rights {
				j.leftRows, j.rightRows = append(j.leftRows, l), append(j.rightRows, r)
			}
		}
	}
	switch how {
	case "outer":
		for key := range keys.first {
			pair(lefts[key], rights[key])
		}
	case "right":
		for row, key := range keys.of[split:] {
			pair(lefts[key], []int{row})
		}
	default:
		for row, key := range keys.of[:split] {
			pair([]int{row}, rights[key])
		}
	}
	return nil
}

func (j *join) table() (*Table, error) {
	keyRows := slices.Clone(j.leftRows)
	for i, row := range keyRows {
		if row < 0 {
			keyRows[i] = j.left.NumRows() + j.rightRows[i]
		}
	}
	others := j.right.columnsBut(j.rightKeys)
	var columns []*column.Column
	for _, c := range j.left.columns {
		if k := slices.Index(j.leftKeys, c); k >= 0 && slices.Contains(j.leftRows, -1) {
			columns = append(columns, j.stacked[k].Take(keyRows))
		} else {
			columns = append(columns, c.Take(j.leftRows))
		}
	}
	for _, c := range takeAll(others, j.rightRows) {
		if at := slices.Index(j.left.Names(), c.Name()); at >= 0 {
			columns[at], c = columns[at].Renamed(c.Name()+"_x"), c.Renamed(c.Name()+"_y")
		}
		columns = append(columns, c)
	}
	return newTable(columns...)
}

func (t *Table) bytesPerRow() int {
	size := 0
	for _, c := range t.columns {
		size += c.Size() / max(1, c.Len())
	}
	return size
}
