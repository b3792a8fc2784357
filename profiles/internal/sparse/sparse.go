// Package sparse keeps the largest weights of each row of a matrix.
package sparse

import (
	"encoding/binary"
	"math"
	"slices"
)

// Entry is one weight of a row.
type Entry struct {
	Column int32
	Weight float32
}

// Rows has each row's entries, by rising column.
type Rows [][]Entry

// shorten rounds a weight to the upper half of its bits, which keeps it within 0.4%.
func shorten(weight float32) uint16 { return uint16((math.Float32bits(weight) + 1<<15) >> 16) }

func expand(short uint16) float32 { return math.Float32frombits(uint32(short) << 16) }

func (r Rows) entries() (count int) {
	for _, row := range r {
		count += len(row)
	}
	return count
}

// Append writes each row's length, and then each entry's distance from the last column and its weight.
func (r Rows) Append(data []byte) []byte {
	const usualEntryBytes = 4
	data = slices.Grow(data, len(r)+usualEntryBytes*r.entries())
	for _, row := range r {
		data = binary.AppendUvarint(data, uint64(len(row)))
		var column int32
		for _, e := range row {
			data = binary.AppendUvarint(data, uint64(e.Column-column))
			data = binary.LittleEndian.AppendUint16(data, shorten(e.Weight))
			column = e.Column
		}
	}
	return data
}

// Cut reads what [Rows.Append] wrote for a square matrix of this size. It reports whether the data is sound.
func Cut(data []byte, size int) (r Rows, rest []byte, ok bool) {
	r = make(Rows, size)
	for i := range r {
		length, n := binary.Uvarint(data)
		if n <= 0 || length > uint64(min(size, len(data))) {
			return nil, nil, false
		}
		data, r[i] = data[n:], make([]Entry, length)
		var column uint64
		for k := range r[i] {
			distance, n := binary.Uvarint(data)
			if n <= 0 || len(data) < n+2 || distance >= uint64(size)-column {
				return nil, nil, false
			}
			weight := expand(binary.LittleEndian.Uint16(data[n:]))
			if math.IsNaN(float64(weight)) || math.IsInf(float64(weight), 0) {
				return nil, nil, false
			}
			column += distance
			data, r[i][k] = data[n+2:], Entry{Column: int32(column), Weight: weight}
		}
	}
	return r, data, true
}
