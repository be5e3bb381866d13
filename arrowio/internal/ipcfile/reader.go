// Package ipcfile reads Arrow IPC files and streams. Unlike Arrow v14's reader, it knows the string
// views that polars writes, passes over columns that are not wanted, checks sizes before it allocates,
// and reads a huge record batch piece by piece.
//
// A damaged file may make it panic with an index out of range, which the caller turns into an error.
package ipcfile

import (
	"io"

	"github.com/disclose/disclose/arrowio/internal/column"
	"github.com/disclose/disclose/arrowio/internal/limit"
	"github.com/disclose/disclose/arrowio/internal/stored"
)

// The first bytes of the two formats.
const (
	FileMagic   = "ARROW1"
	StreamMagic = "\xff\xff\xff\xff"
)

// The members of the union MessageHeader in Arrow's Message.fbs.
const (
	schemaMessage = iota + 1
	dictionaryMessage
	recordsMessage
)

// Reader reads the chosen columns in batches.
type Reader struct {
	file     *io.SectionReader
	fields   []field
	metadata map[string]string
	rows     int
	messages []int64 // where those yet to be read start

	chosen       []field
	dictionaries map[int]*dictionary
	cursors      []cursor
	left         int // rows in the cursors
}

// message is a header, and the place of its body.
type message struct {
	kind, version int
	header        table
	body          *io.SectionReader
	end           int64
}

// Open reads the schema of a file or stream, and checks that it is whole.
func Open(file *io.SectionReader) (*Reader, error) {
	r := &Reader{file: file, dictionaries: map[int]*dictionary{}}
	start, err := stored.ReadAt(file, 0, int64(len(FileMagic)))
	if err != nil {
		return nil, err
	}
	index := r.indexStream
	if string(start) == FileMagic {
		index = r.indexFile
	}
	if err := index(); err != nil {
		return nil, err
	}
	for _, at := range r.messages {
		m, err := r.messageAt(at)
		if err != nil {
			return nil, err
		}
		if m.kind == recordsMessage {
			rows := m.header.integer(0, 8, 0)
			if r.rows += rows; rows < 0 || r.rows < 0 {
				return nil, stored.Damaged("a negative number of rows")
			}
		}
	}
	return r, nil
}

func (r *Reader) indexFile() error {
	const tailSize, blockWords = 4 + int64(len(FileMagic)), 3
	tail, err := stored.ReadAt(r.file, r.file.Size()-tailSize, tailSize)
	if err != nil || string(tail[4:]) != FileMagic {
		return stored.Damaged("it lacks the end of an Arrow file")
	}
	size := int64(unsigned(string(tail[:4])))
	bytes, err := stored.ReadAt(r.file, r.file.Size()-tailSize-size, size)
	if err != nil {
		return err
	}
	footer := root(bytes)
	blocks := footer.vector(2, 8*blockWords) + footer.vector(3, 8*blockWords) // dictionaries, then records
	for i := 0; i < len(blocks)/8; i += blockWords {
		r.messages = append(r.messages, int64(word(blocks, i)))
	}
	r.fields, r.metadata, err = parseSchema(footer.child(1), footer.integer(0, 2, 0))
	return err
}

func (r *Reader) indexStream() error {
	m, err := r.messageAt(0)
	if err != nil {
		return err
	}
	if m.kind != schemaMessage {
		return stored.Damaged("it does not start with a schema")
	}
	if r.fields, r.metadata, err = parseSchema(m.header, m.version); err != nil {
		return err
	}
	for {
		at := m.end
		if m, err = r.messageAt(at); err != nil {
			return err
		}
		if m.kind == 0 {
			break
		}
		r.messages = append(r.messages, at)
	}
	if more, err := stored.ReadAt(r.file, m.end, 4); err == nil && string(more) == StreamMagic {
		return stored.Damaged("a second Arrow stream follows the first")
	}
	return nil
}

// messageAt returns a message of kind 0 for the mark that ends a stream.
func (r *Reader) messageAt(at int64) (message, error) {
	prefix, err := stored.ReadAt(r.file, at, 4)
	if at += 4; string(prefix) == StreamMagic {
		prefix, err = stored.ReadAt(r.file, at, 4)
		at += 4
	}
	size := int64(unsigned(string(prefix)))
	if err != nil || size == 0 {
		return message{end: at}, err
	}
	bytes, err := stored.ReadAt(r.file, at, size)
	if err != nil {
		return message{}, err
	}
	m := root(bytes)
	kind, bodySize := m.integer(1, 1, 0), int64(m.integer(3, 8, 0))
	if kind < schemaMessage || kind > recordsMessage || bodySize < 0 || bodySize > r.file.Size()-at-size {
		return message{}, stored.Damaged("a batch is not whole")
	}
	return message{kind, m.integer(0, 2, 0), m.child(2), io.NewSectionReader(r.file, at+size, bodySize), at + size + bodySize}, nil
}

// Names returns the names of all columns.
func (r *Reader) Names() []string {
	names := make([]string, len(r.fields))
	for i, f := range r.fields {
		names[i] = f.name
	}
	return names
}

// Metadata returns the schema's keys and values.
func (r *Reader) Metadata() map[string]string { return r.metadata }

// NumRows returns the number of rows in the file.
func (r *Reader) NumRows() int { return r.rows }

// Check reports why a column cannot be read.
func (r *Reader) Check(i int) error { return r.fields[i].values.Check(r.fields[i].name) }

// Choose sets the columns that Next returns, which have passed Check.
func (r *Reader) Choose(columns []int) {
	for _, i := range columns {
		f := r.fields[i]
		if r.chosen = append(r.chosen, f); f.isDictionary {
			r.dictionaries[f.dictionaryID] = &dictionary{values: f.values}
		}
	}
}

// Next returns the next rows, and none at the end.
func (r *Reader) Next() ([]*column.Column, error) {
	for r.left == 0 && len(r.messages) > 0 {
		if err := r.advance(); err != nil {
			return nil, err
		}
	}
	rows := min(r.left, limit.BatchRows(len(r.chosen)))
	r.left -= rows
	columns := make([]*column.Column, len(r.chosen))
	for i, f := range r.chosen {
		b := f.values.NewBuilder(f.name, rows)
		if rows > 0 {
			if err := r.cursors[i](b, rows); err != nil {
				return nil, err
			}
		}
		columns[i] = f.values.Finish(b)
	}
	return columns, nil
}

func (r *Reader) advance() error {
	m, err := r.messageAt(r.messages[0])
	if r.messages = r.messages[1:]; err != nil {
		return err
	}
	switch m.kind {
	case dictionaryMessage:
		if d := r.dictionaries[m.header.integer(0, 8, 0)]; d != nil {
			return d.load(newBatch(m.header.child(1), m.body), m.header.integer(2, 1, 0) != 0)
		}
		return nil
	case recordsMessage:
		batch := newBatch(m.header, m.body)
		if batch.compression.present() && 8*min(batch.rows, wholeUpTo/4)*len(r.chosen) > limit.BatchSize {
			return stored.ErrBatchTooLarge
		}
		r.left, r.cursors = batch.rows, make([]cursor, len(r.chosen))
		for i, f := range r.chosen {
			if r.cursors[i], err = batch.cursor(f, r.dictionaries[f.dictionaryID]); err != nil {
				return err
			}
		}
		return nil
	}
	return stored.Damaged("a batch is missing")
}
