package sparse

import (
	"math"
	"slices"

	"github.com/recsvc/recsvc/profiles/internal/vector"
)

// A Selection keeps, of the entries that it is offered, those that are furthest from 0.
// Most entries cost it one comparison, since it knows how large they have to be.
type Selection struct {
	count int
	// least is the magnitude below which an entry cannot be among the largest: its bits, shifted past the sign.
	least   uint32
	entries []Entry
	keys    []uint64
}

// leastNormal is the least float32 that is not subnormal. A weight below it counts as 0.
const leastNormal = 0x1p-126

// Reset starts a selection of up to count entries.
func (s *Selection) Reset(count int) {
	s.count, s.least, s.entries = count, math.Float32bits(leastNormal)<<1, s.entries[:0]
}

// Offer considers an entry. One of weight 0 is passed over.
func (s *Selection) Offer(column int32, weight float32) {
	if math.Float32bits(weight)<<1 >= s.least {
		s.add(column, weight)
	}
}

// OfferRow considers each weight times its scale, as the entry of its column.
func (s *Selection) OfferRow(weights, scales []float32) {
	for column := 0; ; column++ {
		column += vector.FirstReaching(weights[column:], scales[column:], math.Float32frombits(s.least>>1))
		if column == len(weights) {
			return
		}
		s.add(int32(column), weights[column]*scales[column])
	}
}

func (s *Selection) add(column int32, weight float32) {
	s.entries = append(s.entries, Entry{Column: column, Weight: weight})
	if len(s.entries) > 2*s.count {
		s.trim()
	}
}

// Entries returns the largest entries by rising column. They are the caller's to change until the next reset.
func (s *Selection) Entries() []Entry {
	s.trim()
	s.keys = s.keys[:0] // Numbers sort several times as fast as entries.
	for _, e := range s.entries {
		s.keys = append(s.keys, uint64(e.Column)<<32|uint64(math.Float32bits(e.Weight)))
	}
	slices.Sort(s.keys)
	for i, key := range s.keys {
		s.entries[i] = Entry{Column: int32(key >> 32), Weight: math.Float32frombits(uint32(key))}
	}
	return s.entries
}

// trim drops all but the largest entries, and keeps their order.
func (s *Selection) trim() {
	if len(s.entries) <= s.count {
		return
	}
	s.keys = s.keys[:0]
	for _, e := range s.entries {
		s.keys = append(s.keys, e.size())
	}
	dropped, entries, kept := sizeAtRank(s.keys, s.count), s.entries, 0
	for _, e := range entries {
		entries[kept] = e
		kept += oneIf(e.size() > dropped)
	}
	s.entries, s.least = entries[:kept], uint32(dropped>>32)
}

// size orders entries by their distance from 0, and equal ones by falling column.
func (e Entry) size() uint64 {
	return uint64(math.Float32bits(e.Weight)<<1)<<32 | uint64(^uint32(e.Column))
}

// sizeAtRank returns the size that so many others exceed, and reorders its argument.
// It is quickselect with Lomuto's partition, which needs no branch that the processor could not foresee.
func sizeAtRank(sizes []uint64, rank int) uint64 {
	for {
		last := len(sizes) - 1
		sizes[last/2], sizes[last] = sizes[last], sizes[last/2]
		pivot, larger := sizes[last], 0
		for i, size := range sizes[:last] {
			sizes[i], sizes[larger] = sizes[larger], size
			larger += oneIf(size > pivot)
		}
		switch {
		case rank < larger:
			sizes = sizes[:larger]
		case rank > larger:
			sizes, rank = sizes[larger:last], rank-larger-1
		default:
			return pivot
		}
	}
}

// oneIf compiles to no branch.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// Rounded returns a copy of the entries with their weights as they will be stored, and without those that come to 0.
func Rounded(entries []Entry) []Entry {
	kept := make([]Entry, 0, len(entries))
	for _, e := range entries {
		if e.Weight = expand(shorten(e.Weight)); e.Weight != 0 {
			kept = append(kept, e)
		}
	}
	return kept
}
