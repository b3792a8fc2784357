package loaders

import (
	"encoding/binary"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// The library's decoders allocate as much as their input claims to hold.
// The functions here walk an input first, and allocate nothing.

const (
	maxFooterBytes     = 16 << 20
	maxPageHeaderBytes = 1 << 20
	maxPageBytes       = 64 << 20
	maxPageValues      = 8 << 20

	// maxNestingDepth bounds both Thrift's structures and the groups of a schema.
	maxNestingDepth = 32
	// A footer may have maxThriftStructs in all its lists, and maxThriftList items in one.
	maxThriftStructs = 1 << 20
	maxThriftList    = 1 << 17
)

// decodeThrift decodes the structure with which encoded begins, and returns its length.
func decodeThrift[T parquetFooter | format.PageHeader](encoded []byte, into *T) (length int, ok bool) {
	protocol := new(thrift.CompactProtocol)
	walk := thriftWalk{reader: protocol.NewReaderFromBytes(encoded)}
	if !walk.value(thrift.STRUCT, 0) {
		return 0, false
	}
	err := thrift.NewDecoder(protocol.NewReaderFromBytes(encoded)).Decode(into)
	return walk.reader.BytesRead(), err == nil
}

// thriftWalk checks that a Thrift value holds all that it claims, and is within the limits.
type thriftWalk struct {
	reader  thrift.Reader
	structs int // in lists
}

func (w *thriftWalk) value(kind thrift.Type, depth int) bool {
	var err error
	switch kind {
	case thrift.TRUE, thrift.FALSE, thrift.I8:
		_, err = w.reader.ReadInt8()
	case thrift.I16, thrift.I32, thrift.I64:
		_, err = w.reader.ReadInt64()
	case thrift.DOUBLE:
		_, err = w.reader.ReadFloat64()
	case thrift.BINARY:
		_, err = w.reader.ReadBytes()
	case thrift.LIST:
		return depth < maxNestingDepth && w.list(depth+1)
	case thrift.STRUCT:
		return depth < maxNestingDepth && w.fields(depth+1)
	default: // Parquet uses no other.
		return false
	}
	return err == nil
}

func (w *thriftWalk) list(depth int) bool {
	list, err := w.reader.ReadList()
	if list.Type == thrift.STRUCT {
		w.structs += int(list.Size)
	}
	if err != nil || list.Size > maxThriftList || w.structs > maxThriftStructs {
		return false
	}
	for range list.Size {
		if !w.value(list.Type, depth) {
			return false
		}
	}
	return true
}

func (w *thriftWalk) fields(depth int) bool {
	for {
		field, err := w.reader.ReadField()
		switch {
		case err != nil:
			return false
		case field.Type == thrift.STOP:
			return true
		case field.Type == thrift.TRUE, field.Type == thrift.FALSE: // The type is the value.
		case !w.value(field.Type, depth):
			return false
		}
	}
}

// cutRuns returns the runs that hold the first count values in the run-length and bit-packing
// hybrid encoding. It reports false if they are not all there, or if they claim many more.
func cutRuns(encoded []byte, bitWidth, count int) (runs []byte, ok bool) {
	const mostPadding = 1024 // Writers fill up the last run.
	end := 0
	for count > 0 {
		header, n := binary.Uvarint(encoded[end:])
		if n <= 0 || header>>1 > maxPageValues+mostPadding {
			return nil, false
		}
		values, bytes := int(header>>1), (bitWidth+7)/8
		if bitPacked := header&1 == 1; bitPacked {
			values, bytes = 8*values, values*bitWidth
		}
		end += n + bytes
		count -= values
		if values == 0 || end > len(encoded) || count < -mostPadding {
			return nil, false
		}
	}
	return encoded[:end], true
}

// skipDeltas returns what follows count integers of so many bits in the delta encoding.
// It reports false if the encoding claims another count, or is cut short.
func skipDeltas(encoded []byte, count, bits int) (rest []byte, ok bool) {
	const maxBlockValues = 1 << 16
	ok = true
	varint := func() uint64 {
		value, n := binary.Uvarint(encoded)
		ok = ok && n > 0
		encoded = encoded[max(n, 0):]
		return value
	}
	blockValues := varint()
	miniBlocks := varint()
	claimed := varint()
	varint() // the first value
	if !ok || claimed != uint64(count) || blockValues > maxBlockValues || miniBlocks == 0 || miniBlocks > blockValues {
		return nil, false
	}
	miniBlockValues := int(blockValues / miniBlocks)
	for left := count - 1; left > 0; {
		varint() // the block's least delta
		if !ok || int(miniBlocks) > len(encoded) {
			return nil, false
		}
		widths := encoded[:miniBlocks]
		encoded = encoded[miniBlocks:]
		for i := 0; i < len(widths) && left > 0; i++ {
			bytes := miniBlockValues * int(widths[i]) / 8
			if int(widths[i]) > bits || bytes > len(encoded) {
				return nil, false
			}
			encoded = encoded[bytes:]
			left -= miniBlockValues
		}
	}
	return encoded, true
}
