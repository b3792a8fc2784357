package sparse

// PackedColumns is how many columns a packed entry can name.
const PackedColumns = 1 << 16

// Packed is a row in half the memory. An entry has its weight, which [Rounded] has
// rounded, in its upper half, and its column in the lower.
type Packed []uint32

// Pack returns the entry as [Packed] holds it.
func (e Entry) Pack() uint32 { return uint32(shorten(e.Weight))<<16 | uint32(e.Column) }

// Weight returns that of one entry.
func (p Packed) Weight(i int) float32 { return expand(uint16(p[i] >> 16)) }

// Split packs the entries of each row whose columns are below end, and returns the others as they are.
func (r Rows) Split(end int) (packed []Packed, rest Rows) {
	all := make(Packed, 0, r.entries())
	packed, rest = make([]Packed, len(r)), make(Rows, len(r))
	for i, row := range r {
		first := len(all)
		for ; len(row) > 0 && int(row[0].Column) < min(end, PackedColumns); row = row[1:] {
			all = append(all, row[0].Pack())
		}
		packed[i], rest[i] = all[first:len(all):len(all)], row
	}
	return packed, rest
}
