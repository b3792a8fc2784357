package loaders

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/encoding/bytestreamsplit"
	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/encoding/plain"
	"github.com/parquet-go/parquet-go/format"
)

// valueTexts appends the texts of a page's values, from the first given on, and fills ends with where each ends.
type valueTexts func(text []byte, ends []int, first int) []byte

// oneByOne makes valueTexts of a function that appends the text of one value, given its number.
func oneByOne(appendValue func(text []byte, i int) []byte) valueTexts {
	return func(text []byte, ends []int, first int) []byte {
		for i := range ends {
			text = appendValue(text, first+i)
			ends[i] = len(text)
		}
		return text
	}
}

// valueDecoder decodes the count values of a page. They are valid until its next call.
type valueDecoder func(how format.Encoding, data []byte, count int) (valueTexts, error)

var encodings = map[format.Encoding]encoding.Encoding{
	format.Plain:                new(plain.Encoding),
	format.ByteStreamSplit:      new(bytestreamsplit.Encoding),
	format.DeltaBinaryPacked:    new(delta.BinaryPackedEncoding),
	format.DeltaLengthByteArray: new(delta.LengthByteArrayEncoding),
	format.DeltaByteArray:       new(delta.ByteArrayEncoding),
}

// checkEncoding returns the library's decoder, if the data claims no more than count values.
// The width of a value is in bytes, and is 0 for strings.
func checkEncoding(how format.Encoding, data []byte, count, width int) (encoding.Encoding, error) {
	var ok bool
	switch how {
	case format.Plain, format.ByteStreamSplit:
		ok = len(data) >= count*width
	case format.DeltaBinaryPacked:
		_, ok = skipDeltas(data, count, 8*width)
	case format.DeltaLengthByteArray:
		_, ok = skipDeltas(data, count, 32)
	case format.DeltaByteArray:
		ok = prefixesFit(data, count)
	default:
		return nil, fmt.Errorf("its encoding, %s, is not read; save the file with the plain or the dictionary encoding", how)
	}
	if !ok {
		return nil, errBadPage
	}
	return encodings[how], nil
}

// prefixesFit checks strings that each repeat the start of the one before, and so may be far larger than their page.
func prefixesFit(data []byte, count int) bool {
	suffixes, ok := skipDeltas(data, count, 32)
	if !ok {
		return false
	}
	if _, ok := skipDeltas(suffixes, count, 32); !ok {
		return false
	}
	prefixes, err := encodings[format.DeltaBinaryPacked].DecodeInt32(nil, data[:len(data)-len(suffixes)])
	var total int64
	for _, length := range prefixes {
		total += int64(uint32(length))
	}
	return err == nil && total <= maxPageBytes
}

// numberDecoder decodes values of a fixed width in bytes, with one of the methods of an encoding.
func numberDecoder[T int32 | int64 | float32 | float64](
	width int, decode func(encoding.Encoding, []T, []byte) ([]T, error), appendText func([]byte, T) []byte,
) valueDecoder {
	var values []T
	texts := func(text []byte, ends []int, first int) []byte {
		for i, value := range values[first : first+len(ends)] {
			text = appendText(text, value)
			ends[i] = len(text)
		}
		return text
	}
	return func(how format.Encoding, data []byte, count int) (valueTexts, error) {
		decoder, err := checkEncoding(how, data, count, width)
		if err != nil {
			return nil, err
		}
		if how == format.Plain {
			data = data[:count*width] // Some writers pad their pages.
		}
		if values, err = decode(decoder, values, data); err != nil || len(values) != count {
			return nil, errBadPage
		}
		return texts, nil
	}
}

// stringDecoder decodes byte arrays of any length.
func stringDecoder(appendText func(text, value []byte) []byte) valueDecoder {
	var values []byte
	var offsets []uint32
	texts := oneByOne(func(text []byte, i int) []byte { return appendText(text, values[offsets[i]:offsets[i+1]]) })
	return func(how format.Encoding, data []byte, count int) (valueTexts, error) {
		decoder, err := checkEncoding(how, data, count, 0)
		if err != nil {
			return nil, err
		}
		if how == format.Plain {
			if data, err = cutPlainStrings(data, count); err != nil {
				return nil, err
			}
		}
		if values, offsets, err = decoder.DecodeByteArray(values, data, offsets); err != nil || len(offsets) <= count {
			return nil, errBadPage
		}
		if !slices.IsSorted(offsets) || int(offsets[count]) > len(values) {
			return nil, errBadPage
		}
		return texts, nil
	}
}

// cutPlainStrings returns the start of data that holds count strings, each after its length.
func cutPlainStrings(data []byte, count int) ([]byte, error) {
	rest := data
	for range count {
		var ok bool
		if _, rest, ok = cutSized(rest); !ok {
			return nil, errBadPage
		}
	}
	return data[:len(data)-len(rest)], nil
}

// fixedDecoder decodes byte arrays of one width.
func fixedDecoder(width int, appendText func(text, value []byte) []byte) valueDecoder {
	var values []byte
	texts := oneByOne(func(text []byte, i int) []byte { return appendText(text, values[i*width:(i+1)*width]) })
	return func(how format.Encoding, data []byte, count int) (valueTexts, error) {
		decoder, err := checkEncoding(how, data, count, width)
		if err != nil {
			return nil, err
		}
		if how == format.Plain {
			data = data[:count*width]
		}
		if values, err = decoder.DecodeFixedLenByteArray(values, data, width); err != nil || len(values) != count*width {
			return nil, errBadPage
		}
		return texts, nil
	}
}

// decodeBooleans reads bits that are either packed or in runs.
func decodeBooleans(how format.Encoding, data []byte, count int) (valueTexts, error) {
	if how == format.Plain && count <= 8*len(data) {
		return oneByOne(func(text []byte, i int) []byte { return strconv.AppendBool(text, data[i/8]>>(i%8)&1 == 1) }), nil
	}
	runs, _, ok := cutSized(data)
	if how != format.RLE || !ok {
		return nil, errBadPage
	}
	values, err := decodeLevels(nil, runs, 1, count)
	return oneByOne(func(text []byte, i int) []byte { return strconv.AppendBool(text, values[i] == 1) }), err
}
