package parquetfile

import (
	"cmp"
	"encoding/binary"
	"io"
	"slices"
	"sync"

	"github.com/apache/arrow/go/v14/arrow/memory"
	"github.com/apache/arrow/go/v14/parquet"
	"github.com/apache/arrow/go/v14/parquet/file"
	"github.com/apache/arrow/go/v14/parquet/schema"

	"github.com/disclose/disclose/arrowio/internal/column"
	"github.com/disclose/disclose/arrowio/internal/stored"
)

// cursor adds a column chunk's next rows to a builder.
type cursor func(b *column.Builder, rows int) error

func newCursor(from *io.SectionReader, chunk node, f field, held *int) (cursor, error) {
	pages, err := newPages(from, chunk, f, held)
	if err != nil {
		return nil, err
	}
	repetition, maxLevel := parquet.Repetitions.Required, int16(0)
	if f.optional {
		repetition, maxLevel = parquet.Repetitions.Optional, 1
	}
	leaf, err := schema.NewPrimitiveNode(f.name, repetition, f.physical, -1, int32(f.length))
	if err != nil {
		return nil, stored.Damaged(err)
	}
	t := f.values
	switch reader := file.NewColumnReader(schema.NewColumn(leaf, maxLevel, 0), pages, memory.DefaultAllocator, &sync.Pool{}).(type) {
	case *file.BooleanColumnChunkReader:
		return valuesOf(reader, pages, func(b *column.Builder, v bool) error { b.AddBool(v); return nil }), nil
	case *file.Int32ColumnChunkReader:
		return valuesOf(reader, pages, func(b *column.Builder, v int32) error { t.AddInt(b, int64(v)); return nil }), nil
	case *file.Int64ColumnChunkReader:
		return valuesOf(reader, pages, func(b *column.Builder, v int64) error { t.AddInt(b, v); return nil }), nil
	case *file.Int96ColumnChunkReader:
		return valuesOf(reader, pages, func(b *column.Builder, v parquet.Int96) error { t.AddInt(b, julianMicros(v)); return nil }), nil
	case *file.Float32ColumnChunkReader:
		return valuesOf(reader, pages, func(b *column.Builder, v float32) error { b.AddFloat(float64(v)); return nil }), nil
	case *file.Float64ColumnChunkReader:
		return valuesOf(reader, pages, func(b *column.Builder, v float64) error { b.AddFloat(v); return nil }), nil
	case *file.ByteArrayColumnChunkReader:
		return valuesOf(reader, pages, func(b *column.Builder, v parquet.ByteArray) error { return t.AddBytes(b, v) }), nil
	case *file.FixedLenByteArrayColumnChunkReader:
		return valuesOf(reader, pages, func(b *column.Builder, v parquet.FixedLenByteArray) error { return t.AddBytes(b, v) }), nil
	}
	return nil, stored.Damaged("a column has no type")
}

type valueReader[T any] interface {
	ReadBatch(rows int64, values []T, definitions, repetitions []int16) (rowsRead int64, valuesRead int, err error)
	Err() error
}

func valuesOf[T any](reader valueReader[T], pages *pages, add func(*column.Builder, T) error) cursor {
	var (
		values []T
		levels []int16
	)
	return func(b *column.Builder, rows int) error {
		values, levels = slices.Grow(values[:0], rows)[:rows], slices.Grow(levels[:0], rows)[:rows]
		rowsRead, valuesRead, err := reader.ReadBatch(int64(rows), values, levels, nil)
		if pages.err != nil {
			return pages.err
		}
		// The reader keeps some errors to itself and returns fewer rows.
		if err = cmp.Or(err, reader.Err()); err != nil || int(rowsRead) != rows {
			return stored.Damaged(cmp.Or(err, io.ErrUnexpectedEOF))
		}
		present := values[:valuesRead]
		for _, level := range levels {
			if pages.field.optional && level == 0 {
				b.AddNull()
				continue
			}
			if err := add(b, present[0]); err != nil {
				return err
			}
			present = present[1:]
		}
		return nil
	}
}

// julianMicros decodes the timestamps of Spark and Impala: nanoseconds in the day, then the Julian day.
func julianMicros(v parquet.Int96) int64 {
	const unixEpochDay, microsPerDay = 2_440_588, 86_400_000_000
	day := int64(binary.LittleEndian.Uint32(v[8:])) - unixEpochDay
	return day*microsPerDay + int64(binary.LittleEndian.Uint64(v[:8]))/1000
}
