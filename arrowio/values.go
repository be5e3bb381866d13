package arrowio

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/disclose/disclose/arrowio/internal/column"
	"github.com/disclose/disclose/arrowio/internal/numtext"
	"github.com/disclose/disclose/internal/colname"
	"github.com/disclose/disclose/internal/timetext"
)

// maxExactInt is the largest size up to which a float64 holds every integer.
const maxExactInt = 1 << 53

var errNotWhole = errors.New("is not a whole number")

// Floats returns a copy of a column as numbers, with NaN for null. Text is parsed.
func (t *Table) Floats(name string) ([]float64, error) { return convert(t, name, t.numbers) }

// Ints returns a copy of a column of whole numbers, with 0 for null.
func (t *Table) Ints(name string) ([]int, error) { return convert(t, name, t.integers) }

// Bools returns a copy of a column of booleans, of 0 and 1, or of words such as true and no.
// Null is false.
func (t *Table) Bools(name string) ([]bool, error) { return convert(t, name, t.booleans) }

// Times returns a copy of a column of times, with the zero time for null. Text is parsed.
// A time that came with no zone is in a location named "no zone", at the offset of UTC.
func (t *Table) Times(name string) ([]time.Time, error) { return convert(t, name, t.times) }

// Strings returns any column as text at full precision, with "" for null.
func (t *Table) Strings(name string) ([]string, error) {
	return convert(t, name, func(c *column.Column) ([]string, error) { return each(c, c.AsText().Text), nil })
}

// Nulls tells which rows of a column have no value.
func (t *Table) Nulls(name string) ([]bool, error) {
	return convert(t, name, func(c *column.Column) ([]bool, error) { return each(c, c.IsNull), nil })
}

func convert[T any](t *Table, name string, values func(*column.Column) ([]T, error)) ([]T, error) {
	c, err := t.find(name)
	if err != nil {
		return nil, err
	}
	return values(c)
}

func each[T any](c *column.Column, value func(row int) T) []T {
	values := make([]T, c.Len())
	for row := range values {
		values[row] = value(row)
	}
	return values
}

// parseEach is each for values that may be bad.
func parseEach[T any](t *Table, c *column.Column, value func(row int) (T, error)) ([]T, error) {
	values := make([]T, c.Len())
	for row := range values {
		var err error
		if values[row], err = value(row); err != nil {
			return nil, t.badCell(c, row, err)
		}
	}
	return values, nil
}

// numbers returns a new slice, with NaN for null.
func (t *Table) numbers(c *column.Column) ([]float64, error) {
	switch c.Kind() {
	case column.Time:
		return nil, t.errorf("column %s holds times, not numbers", colname.Quote(c.Name()))
	case column.Text:
	default:
		return each(c, c.Float), nil
	}
	mark, last := t.source.dialect.mark(c), 0.0
	return parseEach(t, c, func(row int) (_ float64, err error) {
		switch text := c.Text(row); {
		case row > 0 && text == c.Text(row-1):
		case !mark.Decided() && !t.source.dialect.pointIsDoubtful && !strings.Contains(text, ","):
			last, err = numtext.Parse(text, numtext.Point)
		default:
			last, err = numtext.Parse(text, mark)
		}
		return last, err
	})
}

func (t *Table) integers(c *column.Column) ([]int, error) {
	if c.Kind() == column.Int {
		return each(c, func(row int) int { return int(c.Int(row)) }), nil
	}
	numbers, err := t.numbers(c)
	if err != nil {
		return nil, err
	}
	return parseEach(t, c, func(row int) (int, error) {
		switch x := numbers[row]; {
		case math.IsNaN(x):
			return 0, nil
		case isExactInt(x):
			return int(x), nil
		}
		if n, ok := column.PlainInt(c.Text(row)); ok && c.Kind() == column.Text {
			return int(n), nil
		}
		return 0, errNotWhole
	})
}

func isExactInt(x float64) bool { return x == math.Trunc(x) && math.Abs(x) < maxExactInt }

func (t *Table) booleans(c *column.Column) ([]bool, error) {
	return parseEach(t, c, func(row int) (bool, error) {
		if c.IsNumeric() || c.Kind() == column.Bool {
			if x := c.Float(row); x == 0 || x == 1 {
				return x == 1, nil
			}
		}
		text := c.Text(row)
		switch strings.ToLower(strings.TrimSpace(text)) {
		case "1", "true", "t", "yes", "y", "wahr", "vrai":
			return true, nil
		case "0", "false", "f", "no", "n", "falsch", "faux":
			return false, nil
		}
		x, err := numtext.Parse(text, numtext.Unknown)
		if err != nil || x != 0 && x != 1 && !math.IsNaN(x) {
			return false, errors.New("is neither true nor false, 1 nor 0")
		}
		return x == 1, nil
	})
}

func (t *Table) times(c *column.Column) ([]time.Time, error) {
	if c.Kind() == column.Time {
		return each(c, c.Time), nil
	}
	order := t.source.dialect.order(c)
	return parseEach(t, c, func(row int) (time.Time, error) {
		if numtext.IsMissing(c.Text(row)) {
			return time.Time{}, nil
		}
		return timetext.Parse(c.Text(row), order)
	})
}

// labels returns a column as labels, none of which may be missing, and whether they are integers.
func (t *Table) labels(c *column.Column) (labels []string, integer bool, err error) {
	c, err = t.asLabels(c)
	if err != nil {
		return nil, false, err
	}
	return each(c, c.AsText().Text), c.Kind() == column.Int, nil
}

// asLabels refuses nulls, and turns whole floats, which pandas makes of integers, back into integers.
func (t *Table) asLabels(c *column.Column) (*column.Column, error) {
	if t.source.untyped {
		c = c.IntsIfPlain()
	}
	whole := c.Kind() == column.Float
	for row := range c.Len() {
		if c.IsNull(row) || t.source.lines != nil && c.Kind() == column.Text && c.Text(row) == "" {
			return nil, t.errorAt(row, "column %s is empty, but each row needs a label there", colname.Quote(c.Name()))
		}
		if c.Kind() == column.Float && math.Abs(c.Float(row)) >= maxExactInt {
			return nil, t.badCell(c, row, errors.New("is a floating-point number that has lost digits: save labels as integers or text"))
		}
		whole = whole && isExactInt(c.Float(row))
	}
	if whole {
		return column.Ints(c.Name(), each(c, func(row int) int64 { return int64(c.Float(row)) })), nil
	}
	return c, nil
}

// inferKind gives a column of a text file the narrowest kind that loses nothing. Labels become
// integers at most, so that 007, 1.10 and NA stay as they are.
func (t *Table) inferKind(c *column.Column, isLabel bool) *column.Column {
	isNull := func(row int) bool { return c.Text(row) == "" || !isLabel && numtext.IsMissing(c.Text(row)) }
	allInts, allBools, allNumbers, hasValue := true, !isLabel, !isLabel, false
	for row := 0; row < c.Len() && (allInts || allBools || allNumbers); row++ {
		if text := c.Text(row); !isNull(row) {
			if allInts {
				_, allInts = column.PlainInt(text)
			}
			allBools = allBools && (strings.EqualFold(text, "true") || strings.EqualFold(text, "false"))
			allNumbers, hasValue = allNumbers && !looksLikeID(text), true
		}
	}
	switch {
	case !hasValue && !isLabel && c.AllNull():
		return column.Nulls(c.Name(), column.Float, c.Len())
	case !hasValue:
		return c
	case allInts || allBools:
		kind := column.Int
		if allBools {
			kind = column.Bool
		}
		b := column.NewBuilder(c.Name(), kind, c.Len())
		for row := range c.Len() {
			switch {
			case isNull(row):
				b.AddNull()
			case allBools:
				b.AddBool(strings.EqualFold(c.Text(row), "true"))
			default:
				n, _ := strconv.ParseInt(c.Text(row), 10, 64)
				b.AddInt(n)
			}
		}
		return b.Column()
	case allNumbers:
		if numbers, err := t.numbers(c); err == nil {
			return column.Floats(c.Name(), numbers)
		}
	}
	return c
}

// looksLikeID reports whether text is digits that a float64 would not give back.
func looksLikeID(text string) bool {
	const exactDigits = 15
	digits := strings.TrimLeft(text, "+-")
	return (len(digits) > exactDigits || len(digits) > 1 && digits[0] == '0') && strings.Trim(digits, "0123456789") == ""
}
