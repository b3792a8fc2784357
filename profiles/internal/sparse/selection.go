package sparse

import (
	"cmp"
	"math"
	"slices"
	"sync"
)

// A Selection keeps, of the entries that it is offered, those that are furthest from 0.
// Most entries cost it one comparison, since it knows how large they have to be.
type Selection struct {
	count int
	// least is the magnitude below which an entry cannot be among the largest.
	least   uint32
	entries []Entry
	sizes   []uint64
}

// Reset starts a selection of up to count entries.
func (s *Selection) Reset(count int) {
	s.count, s.least, s.entries = count, 1, s.entries[:0]
}

// Offer considers an entry. One of weight 0 is passed over.
func (s *Selection) Offer(column int32, weight float32) {
	if math.Float32bits(weight)<<1 >= s.least {
		s.add(column, weight)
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
	slices.SortFunc(s.entries, func(a, b Entry) int { return cmp.Compare(a.Column, b.Column) })
	return s.entries
}

// trim drops all but the largest entries, and keeps their order.
func (s *Selection) trim() {
	if len(s.entries) <= s.count {
		return
	}
	s.sizes = s.sizes[:0]
	for _, e := range s.entries {
		s.sizes = append(s.sizes, e.size())
	}
	dropped, entries, kept := sizeAtRank(s.sizes, s.count), s.entries, 0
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

var selections = sync.Pool{New: func() any { return new(Selection) }}

// Largest returns up to count of the entries, those that are furthest from 0,
// by rising column. It rounds their weights as they will be stored.
func Largest(entries []Entry, count int) []Entry {
	s := selections.Get().(*Selection)
	defer selections.Put(s)
	s.Reset(count)
	for _, e := range entries {
		s.Offer(e.Column, e.Weight)
	}
	return Rounded(s.Entries())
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
