package loaders

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/format"
)

const (
	secondsPerDay = 24 * 60 * 60
	// The widest decimal has 256 bits, and so 76 digits.
	maxDecimalBytes  = 32
	maxDecimalDigits = 76
)

var errParquetType = errors.New("its type is not read; save it as text, a number, a boolean, a date or a timestamp")

// decoderFor returns the decoder that writes a column's values as a CSV file would hold them.
func decoderFor(element *format.SchemaElement) (valueDecoder, error) {
	logical := logicalType(element)
	if decimal, ok := logical.(*format.DecimalType); ok && (decimal.Scale < 0 || decimal.Scale > maxDecimalDigits) {
		return nil, errParquetType
	}
	switch element.Type.V {
	case format.Boolean:
		return decodeBooleans, nil
	case format.Int32:
		appendText, err := integerText(logical, 32)
		return numberDecoder(4, encoding.Encoding.DecodeInt32, func(text []byte, n int32) []byte { return appendText(text, int64(n)) }), err
	case format.Int64:
		appendText, err := integerText(logical, 64)
		return numberDecoder(8, encoding.Encoding.DecodeInt64, appendText), err
	case format.Int96:
		return fixedDecoder(12, appendInt96), nil
	case format.Float:
		return numberDecoder(4, encoding.Encoding.DecodeFloat, func(text []byte, x float32) []byte { return appendFloat(text, float64(x), 32) }), nil
	case format.Double:
		return numberDecoder(8, encoding.Encoding.DecodeDouble, func(text []byte, x float64) []byte { return appendFloat(text, x, 64) }), nil
	case format.ByteArray:
		appendText, err := bytesText(logical, 0)
		return stringDecoder(appendText), err
	case format.FixedLenByteArray:
		if width := int(element.TypeLength.V); width > 0 && width <= maxLineBytes {
			appendText, err := bytesText(logical, width)
			return fixedDecoder(width, appendText), err
		}
	}
	return nil, errParquetType
}

// logicalType returns what a column's values mean, which older writers give only as a converted type.
func logicalType(element *format.SchemaElement) format.LogicalTypeValue {
	if element.LogicalType.Value != nil || !element.ConvertedType.Valid {
		return element.LogicalType.Value
	}
	switch element.ConvertedType.V {
	case deprecated.Decimal:
		return &format.DecimalType{Scale: element.Scale.V}
	case deprecated.Date:
		return &format.DateType{}
	case deprecated.TimestampMillis:
		return &format.TimestampType{Unit: format.TimeUnit{Value: &format.MilliSeconds{}}}
	case deprecated.TimestampMicros:
		return &format.TimestampType{Unit: format.TimeUnit{Value: &format.MicroSeconds{}}}
	case deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64:
		return &format.IntType{IsSigned: false}
	case deprecated.TimeMillis, deprecated.TimeMicros, deprecated.Interval:
		return &format.TimeType{}
	}
	return nil
}

func integerText(logical format.LogicalTypeValue, bits int) (func(text []byte, n int64) []byte, error) {
	switch logical := logical.(type) {
	case nil, *format.NullType:
		return appendInteger, nil
	case *format.IntType:
		if logical.IsSigned {
			return appendInteger, nil
		}
		mask := ^uint64(0) >> (64 - bits)
		return func(text []byte, n int64) []byte { return strconv.AppendUint(text, uint64(n)&mask, 10) }, nil
	case *format.DecimalType:
		return func(text []byte, n int64) []byte { return appendDecimal(text, strconv.FormatInt(n, 10), logical.Scale) }, nil
	case *format.DateType:
		return func(text []byte, days int64) []byte {
			return time.Unix(days*secondsPerDay, 0).UTC().AppendFormat(text, time.DateOnly)
		}, nil
	case *format.TimestampType:
		switch logical.Unit.Value.(type) {
		case *format.MilliSeconds:
			return func(text []byte, n int64) []byte { return appendMoment(text, time.UnixMilli(n)) }, nil
		case *format.MicroSeconds:
			return func(text []byte, n int64) []byte { return appendMoment(text, time.UnixMicro(n)) }, nil
		case *format.NanoSeconds:
			return func(text []byte, n int64) []byte { return appendMoment(text, time.Unix(0, n)) }, nil
		}
	}
	return nil, errParquetType
}

func bytesText(logical format.LogicalTypeValue, width int) (func(text, value []byte) []byte, error) {
	const uuidBytes = 16
	switch logical := logical.(type) {
	case nil, *format.StringType, *format.EnumType, *format.JsonType, *format.NullType:
		return func(text, value []byte) []byte { return append(text, value...) }, nil
	case *format.DecimalType:
		return func(text, value []byte) []byte { return appendWideDecimal(text, value, logical.Scale) }, nil
	case *format.UUIDType:
		if width == uuidBytes {
			return appendUUID, nil
		}
	}
	return nil, errParquetType
}

func appendUUID(text, id []byte) []byte {
	return fmt.Appendf(text, "%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
}

// appendMoment writes a count since 1970, which is the quickest to read back.
// Where such a count could be taken for a date or for one in another unit, it writes the time in full.
func appendMoment(text []byte, moment time.Time) []byte {
	const year1973, year2200 = 100_000_000, 7_258_118_400
	switch seconds := moment.Unix(); {
	case seconds < year1973 || seconds >= year2200:
		return moment.UTC().AppendFormat(text, time.RFC3339Nano)
	case moment.Nanosecond() == 0:
		return appendInteger(text, seconds)
	case moment.Nanosecond()%1000 == 0:
		return appendInteger(text, moment.UnixMicro())
	}
	return appendInteger(text, moment.UnixNano())
}

// appendInt96 writes the timestamp of Impala and Spark: nanoseconds into a day, and then the Julian day.
func appendInt96(text, value []byte) []byte {
	const julian1970 = 2_440_588
	intoDay := time.Duration(binary.LittleEndian.Uint64(value))
	days := int64(binary.LittleEndian.Uint32(value[8:])) - julian1970
	return appendMoment(text, time.Unix(days*secondsPerDay, 0).Add(intoDay))
}

// appendWideDecimal writes a decimal whose digits are a big-endian integer in two's complement.
func appendWideDecimal(text, value []byte, scale int32) []byte {
	if len(value) > maxDecimalBytes {
		return append(text, "Infinity"...)
	}
	n := new(big.Int).SetBytes(value)
	if len(value) > 0 && int8(value[0]) < 0 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(value))))
	}
	return appendDecimal(text, n.String(), scale)
}

// appendDecimal writes an integer with a point before its last scale digits.
func appendDecimal(text []byte, integer string, scale int32) []byte {
	digits, negative := strings.CutPrefix(integer, "-")
	if negative {
		text = append(text, '-')
	}
	digits = strings.Repeat("0", max(0, int(scale)+1-len(digits))) + digits
	point := len(digits) - int(scale)
	return append(text, trimFraction(digits[:point]+"."+digits[point:])...)
}
