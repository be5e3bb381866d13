package arrowio

import (
	"fmt"

	"github.com/disclose/disclose/arrowio/internal/column"
	"github.com/disclose/disclose/arrowio/internal/numtext"
	"github.com/disclose/disclose/internal/colname"
	"github.com/disclose/disclose/internal/timetext"
)

// source ties a table's rows to their file, for error messages and for reading text as numbers.
type source struct {
	file      string
	names     []string // all of the file's columns, read or not
	firstRow  int      // the rows before this batch
	lines     []int    // each row's line in a text file
	totalRows int      // in the file; −1 if unknown
	untyped   bool     // the columns are the cells of a text file
	dialect   dialect
	leftOut   []leftOut
}

// leftOut is a column of the file that a table cannot hold.
type leftOut struct {
	name string
	why  error
}

func (s source) leftOutNames() []string {
	return mapEach(s.leftOut, func(l leftOut) string { return l.name })
}

// dialect is how a file spells numbers and dates. What the user gave comes first, then what the
// column itself shows, and then what the start of the file showed.
type dialect struct {
	givenMark, seenMark   numtext.Mark
	givenOrder, seenOrder timetext.Order
	pointIsDoubtful       bool // in a file with semicolons, 1.234 may well be a thousand and more
}

func (d dialect) mark(c *column.Column) numtext.Mark {
	if d.givenMark.Decided() {
		return d.givenMark
	}
	for i := range c.Len() {
		if mark := numtext.Evidence(c.Text(i)); mark.Decided() {
			return mark
		}
	}
	return d.seenMark
}

func (d dialect) order(c *column.Column) timetext.Order {
	if d.givenOrder.Decided() {
		return d.givenOrder
	}
	for i := range c.Len() {
		if order := timetext.Evidence(c.Text(i)); order.Decided() {
			return order
		}
	}
	return d.seenOrder
}

// errorf returns an error that starts with the table's file, if it has one.
func (t *Table) errorf(format string, args ...any) error {
	return inFile(t.source.file, fmt.Errorf(format, args...))
}

// errorAt returns an error that starts with the row's file and line, or its number counted from 1.
func (t *Table) errorAt(row int, format string, args ...any) error {
	where := fmt.Sprintf("row %d", t.source.firstRow+row+1)
	if row < len(t.source.lines) {
		where = fmt.Sprintf("line %d", t.source.lines[row])
	}
	if t.source.file != "" {
		where = t.source.file + ", " + where
	}
	return rowError{fmt.Errorf("%s: %w", where, fmt.Errorf(format, args...))}
}

// rowError is an error that names its file and row already.
type rowError struct{ error }

func (e rowError) Unwrap() error { return e.error }

// badCell returns the error for a value, of which problem continues the sentence.
func (t *Table) badCell(c *column.Column, row int, problem error) error {
	return t.errorAt(row, "%s in column %s %w", colname.Quote(c.Text(row)), colname.Quote(c.Name()), problem)
}

func inFile(file string, err error) error {
	if file == "" || err == nil {
		return err
	}
	return fmt.Errorf("%s: %w", file, err)
}
