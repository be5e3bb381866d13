package arrowio

import (
	"context"
	"errors"
	"io"

	"github.com/disclose/disclose/arrowio/internal/column"
	"github.com/disclose/disclose/arrowio/internal/limit"
	"github.com/disclose/disclose/internal/colname"
)

// Read returns the table in a Feather, Arrow stream, Parquet or CSV file, gzipped or not.
//
// A CSV column becomes integers, numbers or booleans if all of its cells are, and else stays text.
// Ids such as 007 stay text, and so does anything but plain integers under the names
// instance, driver, order and situation. Nested columns are left out: the table's display names them,
// and asking for one is an error.
func Read(path string, options ...ReadOptions) (*Table, error) {
	in, err := openPath(context.Background(), path)
	if err != nil {
		return nil, err
	}
	return in.readAll(options)
}

// Decode is Read for the content of r.
func Decode(r io.Reader, options ...ReadOptions) (*Table, error) {
	if r == nil {
		return nil, errors.New("the reader is nil")
	}
	return newInput(context.Background(), "", r).readAll(options)
}

// readColumns reads those of the named columns that the file has.
func readColumns(path string, options ReadOptions, names ...string) (*Table, error) {
	options.Only = names
	return Read(path, options)
}

func (in *input) readAll(options []ReadOptions) (*Table, error) {
	opt, err := oneOption(options)
	if err != nil {
		in.close()
		return nil, err
	}
	in.mayLeaveOut = opt.Only == nil
	var (
		whole Table
		parts [][]*column.Column
		size  int
	)
	err = in.scan(opt, opt.chooseOnly, func(batch *Table) error {
		if parts == nil {
			whole.metadata, whole.source, parts = batch.metadata, batch.source, make([][]*column.Column, len(batch.columns))
		} else {
			whole.source.lines = append(whole.source.lines, batch.source.lines...)
		}
		for i, c := range batch.columns {
			parts[i], size = append(parts[i], c), size+c.Size()
		}
		if size > limit.TableSize || batch.source.totalRows > limit.TableSize/8/max(1, len(parts)) {
			return batch.errorf("%w: read fewer columns with ReadOptions.Only, or use Scan", limit.Exceeded("the table's size in memory", limit.TableSize))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for i := range parts {
		c := column.Concat(parts[i]...)
		if parts[i] = nil; whole.source.untyped {
			c = whole.inferKind(c, isUnnamed(c.Name()) || len(colname.Matches(labelNames, c.Name())) > 0)
		}
		whole.columns = append(whole.columns, c)
	}
	whole.source.untyped = false
	return &whole, nil
}
