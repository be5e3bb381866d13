package arrowio

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/disclose/disclose/arrowio/internal/numtext"
	"github.com/disclose/disclose/internal/colname"
	"github.com/disclose/disclose/internal/timetext"
)

// ReadOptions says what a file leaves open. Most files need none of it.
type ReadOptions struct {
	// Columns maps the names used here to the file's own, as in {"driver": "taxi_id"}.
	Columns map[string]string
	// Only makes Read, Decode and Scan pass over all other columns. Names that the file lacks are ignored.
	Only []string
	// Encoding is that of text which is not Unicode, such as "windows-1252" or "shift_jis".
	Encoding string
	// Decimal is "." or ",", for text in which numbers such as 1,234 could mean either.
	Decimal string
	// DateOrder is "mdy" or "dmy", for text in which dates such as 01/02/2013 could mean either.
	DateOrder string
	// Override applies where markets are read.
	Override Overrides
}

// labelNames are the columns that text files never turn into floats, booleans or nulls.
var labelNames = []string{instanceName, driverName, orderName, "situation"}

func oneOption(options []ReadOptions) (ReadOptions, error) {
	switch len(options) {
	case 0:
		return ReadOptions{}, nil
	case 1:
		return options[0], nil
	}
	return ReadOptions{}, errors.New("give at most one ReadOptions")
}

func (o ReadOptions) dialect() (dialect, error) {
	mark, ok := map[string]numtext.Mark{"": numtext.Unknown, ".": numtext.Point, ",": numtext.Comma}[o.Decimal]
	if !ok {
		return dialect{}, fmt.Errorf(`the decimal mark is %q: it must be "." or ","`, o.Decimal)
	}
	order, err := timetext.ParseOrder(o.DateOrder)
	return dialect{givenMark: mark, givenOrder: order}, err
}

// knownNames returns the names that mark a row of a text file as its header.
func (o ReadOptions) knownNames() []string {
	return slices.Concat(marketNames, labelNames, o.Only, slices.Collect(maps.Values(o.Columns)), []string{"chosen"})
}

// rename applies Columns. A column that stood under one of the new names steps aside.
func (o ReadOptions) rename(names []string) ([]string, error) {
	renamed, taken := slices.Clone(names), map[int]string{}
	for _, ours := range slices.Sorted(maps.Keys(o.Columns)) {
		theirs := o.Columns[ours]
		at, err := place(names, theirs)
		switch {
		case err != nil:
			return nil, err
		case at < 0:
			return nil, fmt.Errorf("there is no column %q to read as %q; the columns are %s", theirs, ours, colname.List(names))
		case taken[at] != "":
			return nil, fmt.Errorf("column %q cannot be read as both %q and %q", theirs, taken[at], ours)
		}
		renamed[at], taken[at] = ours, ours
		for i, name := range names {
			if taken[i] == "" && colname.Key(name) == colname.Key(ours) {
				renamed[i] = name + " (replaced)"
			}
		}
	}
	return renamed, nil
}

// only returns the places of these names, in the file's sequence.
func only(names, wanted []string) ([]int, error) {
	places := []int{}
	for _, name := range wanted {
		at, err := place(names, name)
		if err != nil {
			return nil, err
		}
		if at >= 0 {
			places = append(places, at)
		}
	}
	slices.Sort(places)
	return slices.Compact(places), nil
}

// chooseOnly is the choice of columns that Only describes.
func (o ReadOptions) chooseOnly(names []string) ([]int, error) {
	if o.Only != nil {
		return only(names, o.Only)
	}
	return upTo(len(names)), nil
}

func upTo(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}
