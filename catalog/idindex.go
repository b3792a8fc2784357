package catalog

// An idIndex finds a title's number by its id. Most ids are small numbers. Those are found in
// a table, which stays in the processor's cache where a map of strings does not.
type idIndex struct {
	table  []int32 // by the id's value: the title's number plus one
	others map[string]int
}

// newIDIndex takes titles whose ids all differ.
func newIDIndex(titles []Title) idIndex {
	// The table takes at most a megabyte, or this many places for each title.
	const leastPlaces, placesPerTitle = 1 << 18, 16
	limit, size := max(leastPlaces, placesPerTitle*len(titles)), 0
	for i := range titles {
		if value, ok := smallNumber(titles[i].ID); ok && value < limit {
			size = max(size, value+1)
		}
	}
	x := idIndex{table: make([]int32, size), others: map[string]int{}}
	for i := range titles {
		if value, ok := smallNumber(titles[i].ID); ok && value < size {
			x.table[value] = int32(i + 1)
		} else {
			x.others[titles[i].ID] = i
		}
	}
	return x
}

func (x *idIndex) find(id string) (title int, ok bool) {
	if value, ok := smallNumber(id); ok && value < len(x.table) {
		entry := int(x.table[value])
		return max(entry-1, 0), entry > 0
	}
	title, ok = x.others[id]
	return title, ok
}

// smallNumber parses up to nine digits without leading zeros, so that "07" and "7" stay apart.
func smallNumber(id string) (value int, ok bool) {
	if id == "" || len(id) > 9 || id[0] == '0' {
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
