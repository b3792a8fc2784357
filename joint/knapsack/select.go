package knapsack

import (
	"math/rand/v2"
	"slices"
)

// before is a total order: the most value per byte first, then the earlier item.
func (e entry) before(other entry) bool {
	return e.density > other.density || e.density == other.density && e.item < other.item
}

func sortEntries(entries []entry) {
	slices.SortFunc(entries, func(a, b entry) int {
		if a.before(b) {
			return -1
		}
		return 1
	})
}

// partition moves a random entry to its rank, between those before and after it, and returns that rank.
func partition(entries []entry, random *rand.PCG) int {
	last, pick := len(entries)-1, random.Uint64()%uint64(len(entries))
	entries[pick], entries[last] = entries[last], entries[pick]
	pivot, rank := entries[last], 0
	for i, e := range entries[:last] {
		if e.before(pivot) {
			entries[i], entries[rank] = entries[rank], e
			rank++
		}
	}
	entries[rank], entries[last] = pivot, entries[rank]
	return rank
}

// selectFirst moves the first n entries of the order to the front, unsorted.
func selectFirst(entries []entry, n int) {
	random := rand.NewPCG(1, 1)
	for n > 0 && n < len(entries) {
		if rank := partition(entries, random); rank < n {
			entries, n = entries[rank+1:], n-rank-1
		} else {
			entries = entries[:rank]
		}
	}
}

// selectFitting moves the longest run from the start of the order that fits to the
// front, unsorted, and returns its length and the room left. The entry that ended
// the run, the break item, comes next.
func selectFitting(entries []entry, room int64) (int, int64) {
	random, low, high := rand.NewPCG(1, 1), 0, len(entries)
	for low < high {
		rank, left := low+partition(entries[low:high], random), room
		for i := low; i <= rank && left >= 0; i++ {
			left -= entries[i].size
		}
		if left < 0 {
			high = rank
		} else {
			low, room = rank+1, left
		}
	}
	return low, room
}
