package loaders

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

// codecs decompress a page. Each reports whether it filled page exactly, and writes nothing beyond it.
var codecs = map[format.CompressionCodec]func(page, stored []byte) bool{
	format.Snappy: unpackSnappy,
	format.Gzip:   unpackGzip,
	format.Zstd:   unpackZstd,
	format.Brotli: unpackBrotli,
	format.Lz4Raw: unpackLZ4,
}

// unpack decompresses the part of a page that claims to have size bytes.
func (r *pageReader) unpack(stored []byte, size int) ([]byte, error) {
	if r.codec == format.Uncompressed || len(stored) == 0 {
		return stored, nil
	}
	unpack, ok := codecs[r.codec]
	if !ok {
		return nil, fmt.Errorf("its compression, %s, is not read; save the file with snappy, zstd or gzip", r.codec)
	}
	r.unpacked = slices.Grow(r.unpacked[:0], size)
	page := r.unpacked[:size:size]
	if !unpack(page, stored) {
		return nil, errBadPage
	}
	return page, nil
}

func unpackSnappy(page, stored []byte) bool {
	if size, err := snappy.DecodedLen(stored); err != nil || size != len(page) {
		return false
	}
	_, err := snappy.Decode(page, stored)
	return err == nil
}

// zstdDecoder serves all loads at once.
var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecodeAllCapLimit(true))
})

func unpackZstd(page, stored []byte) bool {
	decoder, err := zstdDecoder()
	if err != nil {
		return false
	}
	unpacked, err := decoder.DecodeAll(stored, page[:0])
	return err == nil && len(unpacked) == len(page) && copy(page, unpacked) == len(page)
}

func unpackGzip(page, stored []byte) bool {
	stream, err := gzip.NewReader(bytes.NewReader(stored))
	return err == nil && fillsExactly(page, stream)
}

func unpackBrotli(page, stored []byte) bool {
	return fillsExactly(page, brotli.NewReader(bytes.NewReader(stored)))
}

func unpackLZ4(page, stored []byte) bool {
	size, err := lz4.UncompressBlock(stored, page)
	return err == nil && size == len(page)
}

func fillsExactly(page []byte, stream io.Reader) bool {
	if _, err := io.ReadFull(stream, page); err != nil {
		return false
	}
	beyond, err := io.ReadAll(io.LimitReader(stream, 1))
	return err == nil && len(beyond) == 0
}
