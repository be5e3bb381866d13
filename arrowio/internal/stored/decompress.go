package stored

import (
	"io"
	"sync"

	"github.com/klauspost/compress/zstd"

	"github.com/disclose/disclose/arrowio/internal/limit"
)

// The options are constants, so NewReader cannot fail.
var sharedZstd = sync.OnceValue(func() *zstd.Decoder {
	decoder, _ := zstd.NewReader(nil, zstd.WithDecoderMaxMemory(limit.BlockSize), zstd.WithDecodeAllCapLimit(true))
	return decoder
})

// Unzstd decompresses a block that holds at most size bytes.
func Unzstd(packed []byte, size int) ([]byte, error) {
	return sharedZstd().DecodeAll(packed, make([]byte, 0, size))
}

// ZstdReader decompresses a stream. It starts no goroutine, so it needs no closing.
func ZstdReader(packed io.Reader) (io.Reader, error) {
	return zstd.NewReader(packed, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(limit.BlockSize/2))
}

// ReadAt returns size bytes of a file from offset, after checking that the file has them.
func ReadAt(file *io.SectionReader, offset, size int64) ([]byte, error) {
	if offset < 0 || size < 0 || size > file.Size()-offset {
		return nil, Damaged("a part lies past its end")
	}
	if size > limit.BlockSize {
		return nil, limit.Exceeded("one block of the file", limit.BlockSize)
	}
	block := make([]byte, size)
	_, err := io.ReadFull(io.NewSectionReader(file, offset, size), block)
	return block, err
}
