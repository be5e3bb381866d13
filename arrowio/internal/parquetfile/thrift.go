package parquetfile

import (
	"bufio"
	"encoding/binary"
	"io"

	"github.com/disclose/disclose/arrowio/internal/stored"
)

// node is a value in Thrift's compact protocol, in which Parquet writes its footer and page headers.
// Absent fields give the zero node.
type node struct {
	id       int // the field's number in its struct
	number   int // an integer, or 1 for true
	text     string
	children []node // a struct's fields or a list's elements
}

func (n node) field(id int) node {
	for _, child := range n.children {
		if child.id == id {
			return child
		}
	}
	return node{}
}

func (n node) has(id int) bool { return n.field(id).id != 0 }

// The compact protocol's type codes.
const (
	thriftStop = iota
	thriftTrue
	thriftFalse
	thriftByte
	thriftInt16
	thriftInt32
	thriftInt64
	thriftDouble
	thriftBinary
	thriftList
	thriftSet
	_ // Parquet has no maps
	thriftStruct
)

const (
	maxDepth = 16
	maxNodes = 6_000_000 // about 200,000 column chunks
)

// thriftReader keeps its first error, and gives zeros from then on.
type thriftReader struct {
	from  *bufio.Reader
	size  int64 // no string is longer
	nodes int
	err   error
}

func readStruct(from *bufio.Reader, size int64) (node, error) {
	r := thriftReader{from: from, size: size}
	value := r.value(thriftStruct, 0)
	if r.err != nil {
		return node{}, stored.Damaged(r.err)
	}
	return value, nil
}

func (r *thriftReader) byte() (b byte) {
	if r.err == nil {
		b, r.err = r.from.ReadByte()
	}
	return b
}

func (r *thriftReader) integer() (n int64) {
	if r.err == nil {
		n, r.err = binary.ReadVarint(r.from)
	}
	return n
}

func (r *thriftReader) length() (n uint64) {
	if r.err == nil {
		n, r.err = binary.ReadUvarint(r.from)
	}
	if n > uint64(r.size) {
		n, r.err = 0, io.ErrUnexpectedEOF
	}
	return n
}

func (r *thriftReader) text(size uint64) string {
	bytes := make([]byte, size)
	if r.err == nil {
		_, r.err = io.ReadFull(r.from, bytes)
	}
	return string(bytes)
}

func (r *thriftReader) value(code byte, depth int) (n node) {
	if r.nodes++; depth > maxDepth || r.nodes > maxNodes {
		code = thriftStop
	}
	switch code {
	case thriftTrue:
		n.number = 1
	case thriftFalse:
	case thriftByte:
		n.number = int(int8(r.byte()))
	case thriftInt16, thriftInt32, thriftInt64:
		n.number = int(r.integer())
	case thriftDouble:
		n.text = r.text(8)
	case thriftBinary:
		n.text = r.text(r.length())
	case thriftList, thriftSet:
		header := r.byte()
		count, element := uint64(header>>4), header&0xf
		if count == 0xf {
			count = r.length()
		}
		if element == thriftTrue || element == thriftFalse {
			element = thriftByte
		}
		for ; count > 0 && r.err == nil; count-- {
			n.children = append(n.children, r.value(element, depth+1))
		}
	case thriftStruct:
		for id, header := 0, r.byte(); header != thriftStop; header = r.byte() {
			if id += int(header >> 4); header>>4 == 0 {
				id = int(r.integer())
			}
			child := r.value(header&0xf, depth+1)
			child.id = id
			n.children = append(n.children, child)
		}
	default:
		r.err = errBadHeader
	}
	return n
}
