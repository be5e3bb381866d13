package parquetfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"slices"

	"github.com/apache/arrow/go/v14/arrow/memory"
	"github.com/apache/arrow/go/v14/parquet"
	"github.com/apache/arrow/go/v14/parquet/compress"
	"github.com/apache/arrow/go/v14/parquet/file"
	"github.com/golang/snappy"
	"github.com/pierrec/lz4/v4"

	"github.com/disclose/disclose/arrowio/internal/limit"
	"github.com/disclose/disclose/arrowio/internal/stored"
)

// Field numbers and codes in parquet.thrift.
const (
	chunkMetadata                                       = 3
	chunkCodec, chunkSize, chunkData, chunkDictionary   = 4, 7, 9, 11
	pageKind, pageFullSize, pageSize, pageChecksum      = 1, 2, 3, 4
	pageDetailsV1, pageDetailsDictionary, pageDetailsV2 = 5, 7, 8
	kindDataV1, kindDictionary, kindDataV2              = 0, 2, 3
	codecLZ4Raw                                         = 7
	v2Encoding, v2LevelsSize, v2Repeats, v2Compressed   = 4, 5, 6, 7
)

// pages is the file.PageReader of one column chunk.
type pages struct {
	field field
	from  *bufio.Reader
	size  int64
	codec compress.Compression
	page  file.Page
	held  *int // bytes of all columns' pages that were opened for this batch
	err   error
}

func newPages(from *io.SectionReader, chunk node, f field, held *int) (*pages, error) {
	about := chunk.field(chunkMetadata)
	start, size := int64(about.field(chunkData).number), int64(about.field(chunkSize).number)
	if dictionary := int64(about.field(chunkDictionary).number); dictionary > 0 && dictionary < start {
		start = dictionary
	}
	if start < 0 || size < 0 || size > from.Size()-start {
		return nil, stored.Damaged("it lies past the end")
	}
	return &pages{
		field: f, held: held, size: size, codec: compress.Compression(about.field(chunkCodec).number),
		from: bufio.NewReaderSize(io.NewSectionReader(from, start, size), 512),
	}, nil
}

func (p *pages) Page() file.Page                                                                { return p.page }
func (p *pages) Err() error                                                                     { return p.err }
func (p *pages) SetMaxPageHeaderSize(int)                                                       {}
func (p *pages) Reset(parquet.BufferedReader, int64, compress.Compression, *file.CryptoContext) {}

func (p *pages) Next() bool {
	for p.page = nil; p.page == nil && p.err == nil; {
		if _, err := p.from.Peek(1); err == io.EOF {
			return false
		}
		p.page, p.err = p.read()
	}
	return p.err == nil
}

// read returns nil for a page with no values.
func (p *pages) read() (file.Page, error) {
	header, err := readStruct(p.from, min(p.size, limit.BlockSize))
	if err != nil {
		return nil, err
	}
	size, fullSize := header.field(pageSize).number, header.field(pageFullSize).number
	if size < 0 || fullSize < 0 || int64(size) > p.size {
		return nil, stored.Damaged(errBadHeader)
	}
	if max(size, fullSize) > limit.BlockSize {
		return nil, limit.Exceeded("one block of the file", limit.BlockSize)
	}
	if *p.held += max(size, fullSize); *p.held > limit.BatchSize {
		return nil, stored.ErrBatchTooLarge
	}
	data := make([]byte, size)
	if _, err := io.ReadFull(p.from, data); err != nil {
		return nil, stored.Damaged(err)
	}
	if header.has(pageChecksum) && crc32.ChecksumIEEE(data) != uint32(header.field(pageChecksum).number) {
		return nil, stored.Damaged("a page fails its checksum")
	}
	switch header.field(pageKind).number {
	case kindDictionary:
		count := header.field(pageDetailsDictionary).field(1).number
		if data, err = p.decompress(data, fullSize); err == nil && (count < 0 || count > len(data)+2) {
			err = stored.Damaged(errBadHeader)
		}
		return file.NewDictionaryPage(memory.NewBufferBytes(data), int32(count), parquet.Encodings.Plain), err
	case kindDataV1:
		return p.readV1(header.field(pageDetailsV1), data, fullSize)
	case kindDataV2:
		return p.readV2(header.field(pageDetailsV2), data, fullSize)
	}
	return nil, nil
}

func (p *pages) readV1(details node, data []byte, fullSize int) (file.Page, error) {
	data, err := p.decompress(data, fullSize)
	if err != nil {
		return nil, err
	}
	var levels []byte
	if p.field.optional {
		if parquet.Encoding(details.field(3).number) != parquet.Encodings.RLE {
			return nil, errors.New("its nulls are in a retired encoding: " + saveAgain)
		}
		end := 4 + int(binary.LittleEndian.Uint32(data))
		levels, data = data[4:end], data[end:]
	}
	return p.dataPage(details.field(1).number, parquet.Encoding(details.field(2).number), levels, data)
}

func (p *pages) readV2(details node, data []byte, fullSize int) (_ file.Page, err error) {
	start := details.field(v2Repeats).number
	end := start + details.field(v2LevelsSize).number
	levels, values := data[start:end], data[end:]
	if !details.has(v2Compressed) || details.field(v2Compressed).number == 1 {
		if values, err = p.decompress(values, fullSize-end); err != nil {
			return nil, err
		}
	}
	return p.dataPage(details.field(1).number, parquet.Encoding(details.field(v2Encoding).number), levels, values)
}

// dataPage gives both versions of page one form, in an encoding that Arrow v14 reads.
func (p *pages) dataPage(rows int, encoding parquet.Encoding, levels, values []byte) (file.Page, error) {
	if rows <= 0 {
		return nil, nil
	}
	encoding, values, err := toPlain(p.field, rows, encoding, values)
	if err != nil {
		return nil, err
	}
	if p.field.optional {
		values = slices.Concat(binary.LittleEndian.AppendUint32(nil, uint32(len(levels))), levels, values)
	}
	rle := parquet.Encodings.RLE
	return file.NewDataPageV1(memory.NewBufferBytes(values), int32(rows), encoding, rle, rle, int32(len(values))), nil
}

const saveAgain = "save the file again with pandas.read_parquet(path).to_parquet(path)"

func (p *pages) decompress(packed []byte, size int) (whole []byte, err error) {
	switch {
	case p.codec == compress.Codecs.Uncompressed || len(packed) == 0:
		return packed, nil
	case p.codec == compress.Codecs.Zstd:
		whole, err = stored.Unzstd(packed, size)
	case p.codec == compress.Codecs.Snappy:
		if stated, _ := snappy.DecodedLen(packed); stated == size {
			whole, err = snappy.Decode(nil, packed)
		}
	case p.codec == codecLZ4Raw:
		whole = make([]byte, size)
		var n int
		n, err = lz4.UncompressBlock(packed, whole)
		whole = whole[:n]
	default:
		codec, unknown := compress.GetCodec(p.codec)
		if unknown != nil {
			return nil, errors.New("it is compressed with " + p.codec.String() + ", which Parquet has retired: " + saveAgain)
		}
		whole = make([]byte, size)
		_, err = io.ReadFull(codec.NewReader(bytes.NewReader(packed)), whole)
	}
	if err != nil || len(whole) != size {
		return nil, stored.Damaged("a page does not decompress")
	}
	return whole, nil
}
