package parquetfile

import (
	"encoding/binary"
	"fmt"

	"github.com/apache/arrow/go/v14/arrow/bitutil"
	"github.com/apache/arrow/go/v14/parquet"

	"github.com/disclose/disclose/arrowio/internal/limit"
	"github.com/disclose/disclose/arrowio/internal/stored"
)

const byteStreamSplit parquet.Encoding = 9

// toPlain rewrites the values of a page of at most rows values where Arrow v14 cannot be trusted with their encoding.
func toPlain(f field, rows int, encoding parquet.Encoding, values []byte) (parquet.Encoding, []byte, error) {
	plain := parquet.Encodings.Plain
	switch encoding {
	case plain, parquet.Encodings.PlainDict, parquet.Encodings.RLEDict:
		return encoding, values, nil
	case byteStreamSplit:
		return plain, interleave(values, f.width()), nil
	}
	if rows > limit.BlockSize/8 {
		return 0, nil, limit.Exceeded("a page", limit.BlockSize)
	}
	switch in := (&packedReader{rest: values}); {
	case len(values) == 0:
		return plain, nil, nil
	case encoding == parquet.Encodings.RLE && f.physical == parquet.Types.Boolean:
		in.take(4) // the length
		return plain, in.booleans(rows), nil
	case encoding == parquet.Encodings.DeltaBinaryPacked:
		var out []byte
		for _, n := range in.deltas(rows) {
			out = binary.LittleEndian.AppendUint64(out, uint64(n))[:len(out)+f.width()]
		}
		return plain, out, nil
	case encoding == parquet.Encodings.DeltaLengthByteArray:
		out, err := in.byteArrays(nil, rows, f)
		return plain, out, err
	case encoding == parquet.Encodings.DeltaByteArray:
		out, err := in.byteArrays(in.deltas(rows), rows, f)
		return plain, out, err
	}
	return 0, nil, fmt.Errorf("its encoding (%d) is newer than this program: %s", encoding, saveAgain)
}

func (f field) width() int {
	if f.physical == parquet.Types.FixedLenByteArray {
		return f.length
	}
	return f.physical.ByteSize()
}

// interleave undoes BYTE_STREAM_SPLIT, which stores all first bytes, then all second bytes, and so on.
func interleave(streams []byte, width int) []byte {
	values, count := make([]byte, len(streams)), len(streams)/width
	for i := range count {
		for b := range width {
			values[i*width+b] = streams[b*count+i]
		}
	}
	return values
}

// packedReader reads Parquet's bit-packed encodings. It panics where they are malformed.
type packedReader struct{ rest []byte }

func (r *packedReader) take(size int) []byte {
	taken := r.rest[:size:len(r.rest)]
	r.rest = r.rest[size:]
	return taken
}

func (r *packedReader) unsigned() uint64 {
	n, size := binary.Uvarint(r.rest)
	if size <= 0 {
		panic("a number is cut off")
	}
	r.take(size)
	return n
}

func (r *packedReader) signed() int64 {
	n := r.unsigned()
	return int64(n>>1) ^ -int64(n&1)
}

// booleans expands runs and packed groups of single bits into a bitmap.
func (r *packedReader) booleans(most int) []byte {
	bits, count := make([]byte, (most+7)/8), 0
	for len(r.rest) > 0 && count < most {
		header := r.unsigned()
		isRun, length := header&1 == 0, int(header>>1)
		var source []byte
		if isRun {
			source = r.take(1)
		} else {
			source, length = r.take(length), 8*length
		}
		for i := 0; i < length && count < most; i, count = i+1, count+1 {
			bitutil.SetBitTo(bits, count, isRun && source[0] != 0 || !isRun && bitutil.BitIsSet(source, i))
		}
	}
	return bits[:(count+7)/8]
}

// deltas decodes DELTA_BINARY_PACKED: a first value, then blocks of a least difference and bit-packed excesses over it.
func (r *packedReader) deltas(most int) []int64 {
	blockSize, parts, count, last := r.unsigned(), r.unsigned(), r.unsigned(), r.signed()
	if count > uint64(most) || parts == 0 || blockSize < parts || blockSize > limit.BlockSize {
		panic(errBadHeader)
	}
	values, partSize := append(make([]int64, 0, count), last), int(blockSize/parts)
	for len(values) < int(count) {
		least := r.signed()
		for _, width := range r.take(int(parts)) {
			if len(values) == int(count) {
				break
			}
			packed := r.take(partSize * int(width) / 8)
			for i := range min(partSize, int(count)-len(values)) {
				last += least + int64(bitsAt(packed, i*int(width), int(width)))
				values = append(values, last)
			}
		}
	}
	return values[:count]
}

func bitsAt(packed []byte, start, width int) (n uint64) {
	for done := 0; done < width; done += 8 - (start+done)%8 {
		n |= uint64(packed[(start+done)/8]>>((start+done)%8)) << done
	}
	return n & (1<<width - 1)
}

// byteArrays decodes lengths and then bytes. Value i starts with shared[i] bytes of the one before it.
func (r *packedReader) byteArrays(shared []int64, most int, f field) ([]byte, error) {
	var out, value []byte
	for i, length := range r.deltas(most) {
		keep := 0
		if shared != nil {
			keep = int(int32(shared[i]))
		}
		value = append(value[:keep], r.take(int(int32(length)))...)
		if f.physical == parquet.Types.ByteArray {
			out = binary.LittleEndian.AppendUint32(out, uint32(len(value)))
		}
		if out = append(out, value...); len(out) > limit.BlockSize {
			return nil, stored.ErrTooMuchText
		}
	}
	return out, nil
}
