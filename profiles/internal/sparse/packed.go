package sparse

import "math"

// PackedColumns is how many columns a packed entry can name.
const PackedColumns = 1 << 16

// Packed is a row in half the memory. An entry has its weight, which [Largest] has
// rounded, in its upper half, and its column in the lower.
type Packed []uint32

// Split packs the entries of each row whose columns are below end, and returns the others as they are.
func (r Rows) Split(end int) (packed []Packed, rest Rows) {
	entries := 0
	for _, row := range r {
		entries += len(row)
	}
	all := make(Packed, 0, entries)
	packed, rest = make([]Packed, len(r)), make(Rows, len(r))
	for i, row := range r {
		first := len(all)
		for ; len(row) > 0 && int(row[0].Column) < min(end, PackedColumns); row = row[1:] {
			all = append(all, uint32(shorten(row[0].Weight))<<16|uint32(row[0].Column))
		}
		packed[i], rest[i] = all[first:len(all):len(all)], row
	}
	return packed, rest
}

// AddTo adds scale times the row to sums. Their type spares the loop every check of its bounds.
//
// A row's columns differ, so it can read several sums before it writes any. That is twice as fast
// as taking them in turn, where the processor holds up each read for fear of the write before it.
func (p Packed) AddTo(sums *[PackedColumns]float32, scale float32) {
	added := func(e uint32) float32 { return sums[uint16(e)] + float32(scale*math.Float32frombits(e&0xffff0000)) }
	for ; len(p) >= 8; p = p[8:] {
		a, b, c, d, e, f, g, h := p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7]
		sums[uint16(a)], sums[uint16(b)], sums[uint16(c)], sums[uint16(d)],
			sums[uint16(e)], sums[uint16(f)], sums[uint16(g)], sums[uint16(h)] =
			added(a), added(b), added(c), added(d), added(e), added(f), added(g), added(h)
	}
	for _, e := range p {
		sums[uint16(e)] = added(e)
	}
}
