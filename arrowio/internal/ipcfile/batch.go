package ipcfile

import (
	"bufio"
	"bytes"
	"io"
	"slices"
	"sync"

	"github.com/pierrec/lz4/v4"

	"github.com/disclose/disclose/arrowio/internal/limit"
	"github.com/disclose/disclose/arrowio/internal/stored"
)

// wholeUpTo is the size of buffer up to which decompressing it at once takes less memory than a decompressor.
const wholeUpTo = 4 << 20

const codecLZ4 = 0

// batch is a record batch whose buffers are still in the file.
type batch struct {
	rows           int
	nodes, buffers string // pairs of words: length and nulls; offset and size
	viewBuffers    []int  // the running total of the buffers that view columns add
	compression    table
	body           *io.SectionReader
	held           int // bytes in decompressed buffers and in decompressors
}

func newBatch(header table, body *io.SectionReader) *batch {
	b := &batch{
		rows: header.integer(0, 8, 0), nodes: header.vector(1, 16), buffers: header.vector(2, 16),
		compression: header.child(3), body: body, viewBuffers: []int{0},
	}
	counts := header.vector(4, 8)
	for i := range len(counts) / 8 {
		b.viewBuffers = append(b.viewBuffers, b.viewBuffers[i]+word(counts, i))
	}
	return b
}

// buffer hands out one of a batch's buffers from start to end, decompressed.
type buffer struct {
	from    io.Reader
	left    int
	scratch []byte
}

// next returns size bytes, which are valid until the next call.
func (b *buffer) next(size int) ([]byte, error) {
	if size < 0 || size > b.left {
		return nil, stored.Damaged("a column is too short")
	}
	if size > limit.BlockSize {
		return nil, limit.Exceeded("one block of the file", limit.BlockSize)
	}
	b.left -= size
	b.scratch = slices.Grow(b.scratch[:0], size)[:size]
	if _, err := io.ReadFull(b.from, b.scratch); err != nil {
		return nil, stored.Damaged(err)
	}
	return b.scratch, nil
}

func (b *batch) open(i int) (*buffer, error) {
	offset, size := int64(word(b.buffers, 2*i)), int64(word(b.buffers, 2*i+1))
	if size == 0 {
		return &buffer{from: bytes.NewReader(nil)}, nil
	}
	if offset < 0 || size < 0 || size > b.body.Size()-offset {
		return nil, stored.Damaged("a column lies outside its batch")
	}
	raw := &buffer{from: io.NewSectionReader(b.body, offset, size), left: int(size)}
	if !b.compression.present() {
		return raw, nil
	}
	prefix, err := raw.next(8)
	if err != nil {
		return nil, err
	}
	full, isLZ4 := unsigned(string(prefix)), b.compression.integer(0, 1, codecLZ4) == codecLZ4
	switch b.held += min(max(full, 0), 2*wholeUpTo); {
	case b.held > limit.BatchSize:
		return nil, stored.ErrBatchTooLarge
	case full == -1: // the writer found it not worth compressing
		return raw, nil
	case full <= 0:
		return &buffer{from: bytes.NewReader(nil)}, nil
	case full <= wholeUpTo:
		whole, err := decompress(raw, full, isLZ4)
		return &buffer{from: bytes.NewReader(whole), left: full}, err
	case isLZ4:
		return &buffer{from: lz4.NewReader(bufio.NewReader(raw.from)), left: full}, nil
	}
	from, err := stored.ZstdReader(bufio.NewReader(raw.from))
	return &buffer{from: from, left: full}, err
}

var lz4Readers = sync.Pool{New: func() any { return lz4.NewReader(nil) }}

func decompress(raw *buffer, size int, isLZ4 bool) ([]byte, error) {
	packed, err := raw.next(raw.left)
	if err != nil {
		return nil, err
	}
	var whole []byte
	if isLZ4 {
		reader := lz4Readers.Get().(*lz4.Reader)
		defer lz4Readers.Put(reader)
		reader.Reset(bytes.NewReader(packed))
		whole = make([]byte, size)
		if _, err = io.ReadFull(reader, whole); err == nil {
			if _, err = reader.Read(make([]byte, 1)); err == io.EOF { // the checksum comes last
				err = nil
			}
		}
	} else {
		whole, err = stored.Unzstd(packed, size)
	}
	if err != nil {
		return nil, stored.Damaged(err)
	}
	return whole, nil
}
