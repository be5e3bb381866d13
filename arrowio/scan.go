package arrowio

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/disclose/disclose/arrowio/internal/column"
	"github.com/disclose/disclose/arrowio/internal/csvfile"
	"github.com/disclose/disclose/arrowio/internal/stored"
	"github.com/disclose/disclose/internal/progress"
)

// ErrLastRowCut is the cause of the error for a text file whose last row is short and has no line end.
// Scan has visited all the rows before it.
var ErrLastRowCut = csvfile.ErrLastRowCut

// Scan hands a file to visit in batches of rows, so that memory stays small however long the file is.
// A file with no rows gives one empty batch. The columns of a text file stay text, which Floats,
// Ints and Times parse. Scan stops at visit's first error, and when ctx ends.
func Scan(ctx context.Context, path string, visit func(batch *Table) error, options ...ReadOptions) error {
	opt, err := oneOption(options)
	if err != nil {
		return err
	}
	if visit == nil {
		return errors.New("visit is nil")
	}
	return scanPath(ctx, path, opt, opt.chooseOnly, visit)
}

// chooser returns the places of the columns to read, given the names of all.
type chooser func(names []string) ([]int, error)

func scanPath(ctx context.Context, path string, options ReadOptions, choose chooser, visit func(*Table) error) error {
	in, err := openPath(ctx, path)
	if err != nil {
		return err
	}
	return in.scan(options, choose, visit)
}

// scan is the one path by which every file is read. It closes the input.
func (in *input) scan(options ReadOptions, choose chooser, visit func(*Table) error) error {
	defer in.close()
	s := scanner{source: source{file: in.name}}
	if err := guard(func() error { return s.start(in, options, choose) }); err != nil {
		return inFile(in.name, err)
	}
	total := float64(s.source.totalRows)
	if s.text != nil && in.file != nil {
		total = float64(in.file.Size())
	}
	task := progress.Start(in.raw.ctx, "reading "+in.name, max(total, 0))
	defer task.End()
	for first := true; ; first = false {
		var batch *Table
		if err := guard(func() (err error) { batch, err = s.next(); return err }); err != nil {
			return inFile(in.name, err)
		}
		if batch.NumRows() > 0 || first {
			if err := visit(batch); err != nil {
				return err
			}
		}
		if err := in.raw.ctx.Err(); err != nil || batch.NumRows() == 0 {
			return err
		}
		done := float64(s.source.firstRow)
		if s.text != nil {
			done = float64(in.raw.count)
		}
		task.Report(done, strconv.Itoa(s.source.firstRow)+" rows")
	}
}

// guard turns the panics of decoders, which index by what a file says, into errors.
func guard(step func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = stored.Damaged(cause)
		}
	}()
	return step()
}

// scanner turns a reader's columns into tables that know their source.
type scanner struct {
	reader   batchReader
	text     *csvfile.Reader // nil for the other formats
	metadata map[string]string
	source   source // of the next batch
	chosen   []int
}

func (s *scanner) start(in *input, options ReadOptions, choose chooser) (err error) {
	if s.source.dialect, err = options.dialect(); err != nil {
		return err
	}
	if s.reader, err = in.open(options); err != nil {
		return err
	}
	if s.text, _ = s.reader.(*csvfile.Reader); s.text != nil {
		d := &s.source.dialect
		d.seenMark, d.seenOrder, d.pointIsDoubtful = s.text.Marks, s.text.Orders, s.text.Delimiter == ';'
	}
	s.metadata, s.source.totalRows = s.reader.Metadata(), s.reader.NumRows()
	if err := checkVersion(s.metadata); err != nil {
		return err
	}
	s.reader = withPandasIndex(s.reader)
	delete(s.metadata, pandasKey) // it would describe other columns than a derived table has
	if s.source.names, err = options.rename(s.reader.Names()); err != nil {
		return err
	}
	if s.chosen, err = choose(s.source.names); err != nil {
		return err
	}
	wanted := s.chosen
	s.chosen = nil
	for _, at := range wanted {
		switch err := s.reader.Check(at); {
		case err == nil:
			s.chosen = append(s.chosen, at)
		case in.mayLeaveOut && errors.Is(err, stored.ErrUnreadable):
			s.source.leftOut = append(s.source.leftOut, leftOut{s.source.names[at], err})
		default:
			return err
		}
	}
	s.reader.Choose(s.chosen)
	return nil
}

func (s *scanner) next() (*Table, error) {
	columns, err := s.reader.Next()
	if err != nil {
		return nil, err
	}
	named := make([]*column.Column, len(columns))
	for i, c := range columns {
		named[i] = c.Renamed(s.source.names[s.chosen[i]])
	}
	batch, err := newTable(named...)
	if err != nil {
		return nil, err
	}
	batch.metadata, batch.source = s.metadata, s.source
	if s.text != nil {
		batch.source.lines, batch.source.untyped = s.text.Lines, true
	}
	s.source.firstRow += batch.NumRows()
	return batch, nil
}

func checkVersion(metadata map[string]string) error {
	text, ok := metadata[versionKey]
	if version, err := strconv.Atoi(text); ok && (err != nil || version > formatVersion) {
		return fmt.Errorf("the file has format version %q, and this release reads up to %d: update disclose", text, formatVersion)
	}
	return nil
}
