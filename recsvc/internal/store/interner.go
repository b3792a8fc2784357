package store

import (
	"slices"
	"strings"

	"github.com/recsvc/recsvc/catalog"
)

// tableDigits bounds an interner's table to 40 MB.
const tableDigits = 7

// An interner numbers ids from 0 as they first appear. Short decimal ids, the
// usual kind, are found in a table, which is several times faster than a map.
type interner struct {
	ids    []string
	table  []uint32 // by the id's value: its number plus one
	others map[string]uint32
}

func (in *interner) number(id string) uint32 {
	if value, ok := shortDecimal(id); ok {
		if value >= len(in.table) {
			in.table = append(in.table, make([]uint32, value+1-len(in.table))...)
		}
		if in.table[value] == 0 {
			in.table[value] = in.add(id) + 1
		}
		return in.table[value] - 1
	}
	number, ok := in.others[id]
	if !ok {
		if in.others == nil {
			in.others = map[string]uint32{}
		}
		number = in.add(id)
		in.others[in.ids[number]] = number
	}
	return number
}

func (in *interner) add(id string) uint32 {
	in.ids = append(in.ids, strings.Clone(id))
	return uint32(len(in.ids) - 1)
}

// shortDecimal parses a number without leading zeros, so that "07" and "7" stay apart.
func shortDecimal[ID string | []byte](id ID) (value int, ok bool) {
	if len(id) == 0 || len(id) > tableDigits || id[0] == '0' {
		return 0, false
	}
	for i := range len(id) {
		digit := id[i] - '0'
		if digit > 9 {
			return 0, false
		}
		value = value*10 + int(digit)
	}
	return value, true
}

// inOrderOfIDs returns the places of some ids, sorted as the store sorts its records.
func inOrderOfIDs(ids []string) []int {
	type valued struct{ place, value int }
	sorted := make([]valued, len(ids))
	for place, id := range ids {
		sorted[place].place = place
		sorted[place].value, _ = shortDecimal(id)
	}
	slices.SortFunc(sorted, func(a, b valued) int {
		if a.value > 0 && b.value > 0 {
			return a.value - b.value
		}
		return catalog.CompareIDs(ids[a.place], ids[b.place])
	})
	places := make([]int, len(ids))
	for i := range sorted {
		places[i] = sorted[i].place
	}
	return places
}
