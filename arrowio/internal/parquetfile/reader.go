// Package parquetfile reads the flat columns of Parquet files. Arrow v14's reader will not do: it panics
// on newer types even in columns that are not wanted, gives empty columns for two encodings in everyday
// use, lacks a codec, trusts the sizes that a file states, and loops for ever on some damaged pages.
//
// A damaged file may make it panic, which the caller turns into an error.
package parquetfile

import (
	"bufio"
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"

	"github.com/disclose/disclose/arrowio/internal/column"
	"github.com/disclose/disclose/arrowio/internal/ipcfile"
	"github.com/disclose/disclose/arrowio/internal/limit"
	"github.com/disclose/disclose/arrowio/internal/stored"
	"github.com/disclose/disclose/internal/colname"
)

// Magic starts and ends a Parquet file.
const Magic = "PAR1"

// The fields of FileMetaData and RowGroup in parquet.thrift.
const (
	footerSchema, footerRowGroups, footerMetadata, footerEncryption = 2, 4, 5, 8
	groupChunks, groupRows                                          = 1, 3
)

const arrowSchemaKey = "ARROW:schema"

var errBadHeader = errors.New("a header is malformed or too large")

// Reader reads the chosen columns in batches.
type Reader struct {
	file     *io.SectionReader
	fields   []field
	metadata map[string]string
	rows     int
	groups   []node // those yet to be read

	chosen  []field
	cursors []*cursor
	left    int // rows in the cursors
	held    int // see pages
}

// Open reads a file's footer.
func Open(file *io.SectionReader) (*Reader, error) {
	const tailSize = 8
	tail, err := stored.ReadAt(file, file.Size()-tailSize, tailSize)
	if err != nil || string(tail[4:]) != Magic {
		return nil, stored.Damaged("it lacks the end of a Parquet file")
	}
	size := int64(binary.LittleEndian.Uint32(tail))
	encoded, err := stored.ReadAt(file, file.Size()-tailSize-size, size)
	if err != nil {
		return nil, err
	}
	footer, err := readStruct(bufio.NewReader(bytes.NewReader(encoded)), size)
	if err != nil {
		return nil, err
	}
	if footer.has(footerEncryption) {
		return nil, errors.New("the file is encrypted: save it without encryption")
	}
	r := &Reader{
		file: file, fields: parseFields(footer.field(footerSchema).children),
		groups: footer.field(footerRowGroups).children, metadata: map[string]string{},
	}
	if err := limit.CheckColumns(len(r.fields)); err != nil {
		return nil, err
	}
	for _, group := range r.groups {
		rows := group.field(groupRows).number
		if r.rows += rows; rows < 0 || r.rows < 0 {
			return nil, stored.Damaged("a negative number of rows")
		}
	}
	for _, pair := range footer.field(footerMetadata).children {
		r.metadata[pair.field(1).text] = pair.field(2).text
	}
	return r, r.applyArrowSchema()
}

func (r *Reader) applyArrowSchema() error {
	encoded, ok := r.metadata[arrowSchemaKey]
	if !ok {
		return nil
	}
	delete(r.metadata, arrowSchemaKey)
	framed, err := base64.RawStdEncoding.DecodeString(string(bytes.TrimRight([]byte(encoded), "=")))
	if err != nil {
		return stored.Damaged(err)
	}
	types, metadata, err := ipcfile.Types(framed)
	if err != nil {
		return err
	}
	for i := range r.fields {
		r.fields[i].refine(types[r.fields[i].name])
	}
	maps.Copy(r.metadata, metadata)
	return nil
}

// Names returns the names of all top-level columns.
func (r *Reader) Names() []string {
	var names []string
	for _, f := range r.fields {
		names = append(names, f.name)
	}
	return names
}

// Metadata returns the file's keys and values.
func (r *Reader) Metadata() map[string]string { return r.metadata }

// NumRows returns the number of rows in the file.
func (r *Reader) NumRows() int { return r.rows }

// Check reports why a column cannot be read.
func (r *Reader) Check(i int) error { return r.fields[i].values.Check(r.fields[i].name) }

// Choose sets the columns that Next returns, which have passed Check.
func (r *Reader) Choose(columns []int) {
	for _, i := range columns {
		r.chosen = append(r.chosen, r.fields[i])
	}
}

// Next returns the next rows, and none at the end.
func (r *Reader) Next() ([]*column.Column, error) {
	var group node
	for r.left == 0 && len(r.groups) > 0 {
		group, r.groups = r.groups[0], r.groups[1:]
		r.left, r.cursors = group.field(groupRows).number, make([]*cursor, len(r.chosen))
	}
	rows := min(r.left, limit.BatchRows(len(r.chosen)))
	r.left, r.held = r.left-rows, 0
	var columns []*column.Column
	for i, f := range r.chosen {
		b := f.values.NewBuilder(f.name, rows)
		var err error
		if rows > 0 && r.cursors[i] == nil {
			r.cursors[i] = &cursor{field: f}
			r.cursors[i].pages, err = newPages(r.file, group.field(groupChunks).children[f.leaf], f, &r.held)
		}
		if rows > 0 && err == nil {
			err = r.cursors[i].read(b, rows)
		}
		if err != nil {
			return nil, fmt.Errorf("column %s: %w", colname.Quote(f.name), err)
		}
		columns = append(columns, f.values.Finish(b))
	}
	return columns, nil
}
