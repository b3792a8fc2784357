package loaders

import (
	"encoding/binary"
	"math/bits"
	"strconv"
)

// fourDigits holds the text of each number below 10,000, with leading zeros, first digit lowest.
var fourDigits = func() (table [10_000]uint32) {
	for n := range uint32(len(table)) {
		table[n] = binary.LittleEndian.Uint32([]byte{byte('0' + n/1000), byte('0' + n/100%10), byte('0' + n/10%10), byte('0' + n%10)})
	}
	return table
}()

// appendInteger does what [strconv.AppendInt] does in base 10, but writes eight digits at a time.
// Writing the times of ratings would otherwise make Parquet slower to read than CSV.
func appendInteger(text []byte, n int64) []byte {
	const eightDigitsEnd, eightZeros = 100_000_000, 0x3030303030303030
	if n <= 0 || n >= eightDigitsEnd*eightDigitsEnd {
		return strconv.AppendInt(text, n, 10)
	}
	leading, long := uint64(n), n >= eightDigitsEnd
	if long {
		leading /= eightDigitsEnd
	}
	digits := eightDigits(uint32(leading))
	zeros := bits.TrailingZeros64(digits^eightZeros) / 8
	text = binary.LittleEndian.AppendUint64(text, digits>>(8*zeros))
	text = text[:len(text)-zeros]
	if long {
		text = binary.LittleEndian.AppendUint64(text, eightDigits(uint32(uint64(n)%eightDigitsEnd)))
	}
	return text
}

func eightDigits(n uint32) uint64 {
	return uint64(fourDigits[n/10_000]) | uint64(fourDigits[n%10_000])<<32
}
