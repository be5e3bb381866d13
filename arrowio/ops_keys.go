package arrowio

import (
	"slices"

	"github.com/disclose/disclose/arrowio/internal/column"
)

// rowKeys numbers the distinct combinations of values in some columns. Null equals null.
type rowKeys struct {
	of    []int // each row's key
	first []int // each key's first row
}

// newKeys numbers the keys by first appearance. With no columns, all rows share one key.
func newKeys(columns []*column.Column, rows int) rowKeys {
	keys := rowKeys{of: make([]int, rows), first: make([]int, min(rows, 1))}
	for _, c := range columns {
		switch c.Kind() {
		case column.Float:
			keys = refine(keys, c, c.Float)
		case column.Text:
			keys = refine(keys, c, c.Text)
		default:
			keys = refine(keys, c, c.Int)
		}
	}
	return keys
}

// refine splits each key by the values of one more column.
func refine[T comparable](keys rowKeys, c *column.Column, value func(row int) T) rowKeys {
	type combination struct {
		before int // the key so far, or its complement for a null
		value  T
	}
	numbers, finer := map[combination]int{}, rowKeys{of: keys.of}
	for row, before := range keys.of {
		both := combination{before: ^before}
		if !c.IsNull(row) {
			both = combination{before, value(row)}
		}
		key, seen := numbers[both]
		if !seen {
			key = len(finer.first)
			numbers[both], finer.first = key, append(finer.first, row)
		}
		finer.of[row] = key
	}
	return finer
}

// sortedKeys is newKeys with the keys numbered by rising value, nulls last.
func sortedKeys(columns []*column.Column, rows int) rowKeys {
	keys := newKeys(columns, rows)
	slices.SortFunc(keys.first, func(a, b int) int {
		for _, c := range columns {
			if order := c.Compare(a, b); order != 0 {
				return order
			}
		}
		return 0
	})
	rank := make([]int, len(keys.first))
	for place, row := range keys.first {
		rank[keys.of[row]] = place
	}
	for row, key := range keys.of {
		keys.of[row] = rank[key]
	}
	return keys
}

// members lists, for each key, those of the rows from ≤ row < to that have it, counted from from.
func (k rowKeys) members(from, to int) [][]int {
	sizes := make([]int, len(k.first))
	for _, key := range k.of[from:to] {
		sizes[key]++
	}
	members, space := make([][]int, len(sizes)), make([]int, to-from)
	for key, size := range sizes {
		members[key], space = space[:0:size], space[size:]
	}
	for row, key := range k.of[from:to] {
		members[key] = append(members[key], row)
	}
	return members
}

func takeAll(columns []*column.Column, rows []int) []*column.Column {
	return (&Table{columns: columns}).take(rows).columns
}
