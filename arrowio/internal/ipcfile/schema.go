package ipcfile

import (
	"errors"
	"fmt"
	"time"

	"github.com/disclose/disclose/arrowio/internal/limit"
	"github.com/disclose/disclose/arrowio/internal/stored"
)

// The members of the union Type in Arrow's Schema.fbs.
const (
	typeNull = iota + 1
	typeInt
	typeFloat
	typeBinary
	typeString
	typeBool
	typeDecimal
	typeDate
	typeTime
	typeTimestamp
	typeInterval
	typeList
	typeStruct
	typeUnion
	typeFixedBinary
	typeFixedList
	typeMap
	typeDuration
	typeLargeBinary
	typeLargeString
	typeLargeList
	typeRunEnd
	typeBinaryView
	typeStringView
	typeListView
	typeLargeListView
)

const (
	metadataV5 = 4
	viewWidth  = 16
)

var timeUnits = [...]time.Duration{time.Second, time.Millisecond, time.Microsecond, time.Nanosecond}

// span counts the parts of a record batch that belong to a field and its children.
type span struct{ nodes, buffers, views int }

func (s span) plus(other span) span {
	return span{s.nodes + other.nodes, s.buffers + other.buffers, s.views + other.views}
}

// field is a top-level column.
type field struct {
	name   string
	values stored.Type // for text, Width is that of an offset or a view
	start  span

	isDictionary bool
	dictionaryID int
	index        stored.Type
}

type schemaParser struct {
	version int
	budget  int // fields left; a damaged schema may point in a circle
}

func parseSchema(schema table, version int) (fields []field, metadata map[string]string, err error) {
	if schema.integer(0, 2, 0) != 0 {
		return nil, nil, errors.New("the file is big-endian: save it again with pyarrow.feather.write_feather(pyarrow.feather.read_table(path), path)")
	}
	if err := limit.CheckColumns(len(schema.vector(1, 4)) / 4); err != nil {
		return nil, nil, err
	}
	parser, next := schemaParser{version: version, budget: 4 * limit.Columns}, span{}
	for _, described := range schema.children(1) {
		f := field{name: described.vector(0, 1), values: valueType(described.integer(2, 1, 0), described.child(3)), start: next}
		if encoding := described.child(4); encoding.present() {
			f.isDictionary, f.dictionaryID, f.index = true, encoding.integer(0, 8, 0), stored.Type{Class: stored.Signed, Width: 4}
			if indexType := encoding.child(1); indexType.present() {
				f.index = valueType(typeInt, indexType)
			}
		}
		size, err := parser.measure(described)
		if err != nil {
			return nil, nil, err
		}
		fields, next = append(fields, f), next.plus(size)
	}
	metadata = map[string]string{}
	for _, pair := range schema.children(2) {
		metadata[pair.vector(0, 1)] = pair.vector(1, 1)
	}
	return fields, metadata, nil
}

func (p *schemaParser) measure(described table) (span, error) {
	size := span{nodes: 1, buffers: 2}
	if described.child(4).present() {
		return size, nil
	}
	switch id := described.integer(2, 1, 0); id {
	case typeNull, typeRunEnd:
		size.buffers = 0
	case typeStruct, typeFixedList:
		size.buffers = 1
	case typeBinary, typeString, typeLargeBinary, typeLargeString, typeListView, typeLargeListView:
		size.buffers = 3
	case typeBinaryView, typeStringView:
		size.views = 1
	case typeUnion:
		if size.buffers = 1 + described.child(3).integer(0, 2, 0); p.version < metadataV5 {
			size.buffers++
		}
	default:
		if id < typeNull || id > typeLargeListView {
			return span{}, fmt.Errorf("column %q has an Arrow type (%d) that is newer than this program: save the file without it",
				described.vector(0, 1), id)
		}
	}
	if p.budget -= len(described.vector(5, 4)) / 4; p.budget < 0 {
		return span{}, limit.CheckColumns(limit.Columns + 1)
	}
	for _, child := range described.children(5) {
		part, err := p.measure(child)
		if err != nil {
			return span{}, err
		}
		size = size.plus(part)
	}
	return size, nil
}

var textTypes = map[int]stored.Type{
	typeString: {Class: stored.String, Width: 4}, typeBinary: {Class: stored.Binary, Width: 4},
	typeLargeString: {Class: stored.String, Width: 8}, typeLargeBinary: {Class: stored.Binary, Width: 8},
	typeStringView: {Class: stored.String, Width: viewWidth}, typeBinaryView: {Class: stored.Binary, Width: viewWidth},
}

func valueType(id int, details table) stored.Type {
	switch id {
	case typeNull:
		return stored.Type{Class: stored.Null}
	case typeBool:
		return stored.Type{Class: stored.Boolean}
	case typeInt:
		if details.integer(1, 1, 0) == 0 {
			return stored.Type{Class: stored.Unsigned, Width: details.integer(0, 4, 0) / 8}
		}
		return stored.Type{Class: stored.Signed, Width: details.integer(0, 4, 0) / 8}
	case typeFloat:
		return stored.Type{Class: stored.Floating, Width: [...]int{2, 4, 8}[details.integer(0, 2, 0)]}
	case typeDecimal:
		return stored.Type{Class: stored.Decimal, Scale: int(int32(details.integer(1, 4, 0))), Width: details.integer(2, 4, 128) / 8}
	case typeDate:
		if details.integer(0, 2, 1) == 0 {
			return stored.Type{Class: stored.Timestamp, Width: 4, Unit: 24 * time.Hour}
		}
		return stored.Type{Class: stored.Timestamp, Width: 8, Unit: time.Millisecond}
	case typeTime:
		return stored.Type{Class: stored.TimeOfDay, Width: details.integer(1, 4, 32) / 8, Unit: timeUnits[details.integer(0, 2, 1)]}
	case typeTimestamp:
		return stored.Type{Class: stored.Timestamp, Width: 8, Unit: timeUnits[details.integer(0, 2, 0)], Zone: details.vector(1, 1)}
	case typeDuration:
		return stored.Type{Class: stored.Duration, Width: 8, Unit: timeUnits[details.integer(0, 2, 1)]}
	case typeFixedBinary:
		return stored.Type{Class: stored.Opaque, Width: details.integer(0, 4, 0)}
	case typeInterval:
		return stored.Type{Name: "calendar intervals"}
	case typeRunEnd:
		return stored.Type{Name: "run-end encoded values"}
	}
	if text, ok := textTypes[id]; ok {
		return text
	}
	return stored.Type{Name: "lists or other nested values"}
}

// Types returns the columns' types by name, and the metadata, from the schema message that
// a Parquet file keeps under "ARROW:schema".
func Types(framed []byte) (map[string]stored.Type, map[string]string, error) {
	if string(framed[:4]) == StreamMagic {
		framed = framed[4:]
	}
	message := root(framed[4:])
	fields, metadata, err := parseSchema(message.child(2), message.integer(0, 2, 0))
	types := make(map[string]stored.Type, len(fields))
	for _, f := range fields {
		types[f.name] = f.values
	}
	return types, metadata, err
}
