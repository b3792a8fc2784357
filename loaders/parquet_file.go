package loaders

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/parquet-go/parquet-go/format"

	"github.com/recsvc/recsvc/catalog"
)

const parquetMagic = "PAR1"

// parquetFile reads the bytes of a Parquet file, and counts what they unpack to.
type parquetFile struct {
	ctx   context.Context
	data  io.ReaderAt
	size  int64
	quota *quota
	copy  *os.File // the temporary copy, if there is one
}

// openParquetFile copies a file in an archive or a pipe to disk, since Parquet is read from its end.
func openParquetFile(src source, data io.Reader) (*parquetFile, error) {
	f := &parquetFile{ctx: src.ctx, quota: src.quota}
	if src.disk != nil && src.disk.size > 0 {
		f.data, f.size = src.disk, src.disk.size
		return f, nil
	}
	var err error
	if f.copy, err = os.CreateTemp("", "recsvc-*.parquet"); err != nil {
		return nil, fmt.Errorf("it needs a temporary copy, so set TMPDIR or unpack it first: %s", err.Error())
	}
	// Where an open file can be removed, not even a crash leaves it behind.
	_ = os.Remove(f.copy.Name())
	f.data = f.copy
	if f.size, err = io.Copy(f.copy, io.LimitReader(data, mostUnpacked)); err != nil {
		return nil, errors.Join(err, f.close())
	}
	return f, nil
}

func (f *parquetFile) close() error {
	if f.copy == nil {
		return nil
	}
	err := f.copy.Close()
	_ = os.Remove(f.copy.Name()) // On most systems it is gone already.
	return err
}

// read returns some of the file's bytes, in buffer if that is large enough.
func (f *parquetFile) read(buffer []byte, offset, length int64) ([]byte, error) {
	if offset < 0 || length < 0 || length > f.size-offset {
		return nil, damaged("it claims bytes past its end")
	}
	if err := f.ctx.Err(); err != nil {
		return nil, err
	}
	buffer = slices.Grow(buffer[:0], int(length))[:length]
	if _, err := f.data.ReadAt(buffer, offset); errors.Is(err, io.EOF) {
		return nil, damaged("it was cut short while it was read")
	} else if err != nil {
		return nil, err
	}
	return buffer, nil
}

// charge counts unpacked bytes against the same limit as an archive's.
// A few bytes of Parquet can stand for billions of equal rows.
func (f *parquetFile) charge(bytes int64) error {
	if f.quota.admit(bytes) != nil {
		return fmt.Errorf("the file unpacks to more than the limit of %s; if that is expected, save it as CSV", catalog.FormatSize(f.quota.limit))
	}
	f.quota.used += bytes
	return nil
}

func damaged(cause string) error { return errors.New("the Parquet file is damaged: " + cause) }

// parquetFooter is the part of [format.FileMetaData] that is needed. The rest would take ten times the memory.
type parquetFooter struct {
	Schema    []format.SchemaElement `thrift:"2,required"`
	NumRows   int64                  `thrift:"3,required"`
	RowGroups []rowGroup             `thrift:"4,required"`
}

// rowGroup is a run of rows, with a chunk of pages for each leaf of the schema.
type rowGroup struct {
	Columns []columnChunk `thrift:"1,required"`
	NumRows int64         `thrift:"3,required"`
}

type columnChunk struct {
	Pages chunkPages `thrift:"3,optional"`
}

type chunkPages struct {
	Codec            format.CompressionCodec `thrift:"4,required"`
	NumValues        int64                   `thrift:"5,required"`
	Size             int64                   `thrift:"7,required"`
	DataOffset       int64                   `thrift:"9,required"`
	DictionaryOffset int64                   `thrift:"11,optional"`
}

func (f *parquetFile) readFooter() (footer parquetFooter, err error) {
	const trailerBytes = 8 // the footer's length and the magic number
	errNotParquet := errors.New("it is not a Parquet file, or is cut short: it does not end with " + parquetMagic)
	if f.size < int64(len(parquetMagic))+trailerBytes {
		return footer, errNotParquet
	}
	trailer, err := f.read(nil, f.size-trailerBytes, trailerBytes)
	if err != nil {
		return footer, err
	}
	length := int64(binary.LittleEndian.Uint32(trailer))
	switch magic := string(trailer[4:]); {
	case magic == "PARE":
		return footer, errors.New("the file is encrypted; save it without encryption")
	case magic != parquetMagic:
		return footer, errNotParquet
	case length > maxFooterBytes:
		return footer, fmt.Errorf("its footer claims %d bytes, more than the limit of %d MiB", length, maxFooterBytes>>20)
	}
	encoded, err := f.read(nil, f.size-trailerBytes-length, length)
	if err != nil {
		return footer, err
	}
	if _, ok := decodeThrift(encoded, &footer); !ok {
		return footer, damaged("its footer cannot be read, or claims lists that are too long")
	}
	return footer, f.checkRows(footer)
}

// checkRows refuses a count of rows that does not add up, or that is past the limit at one byte a row.
func (f *parquetFile) checkRows(footer parquetFooter) error {
	errCount := damaged(fmt.Sprintf("it claims %d rows, but its row groups claim another number", footer.NumRows))
	left := footer.NumRows
	for _, group := range footer.RowGroups {
		if group.NumRows < 0 || group.NumRows > left {
			return errCount
		}
		left -= group.NumRows
	}
	if left != 0 {
		return errCount
	}
	if err := f.charge(footer.NumRows); err != nil {
		return fmt.Errorf("it claims %d rows: %w", footer.NumRows, err)
	}
	return nil
}
