package profiles

import (
	"math/bits"
	"slices"

	"github.com/recsvc/recsvc/profiles/internal/sparse"
	"github.com/recsvc/recsvc/profiles/internal/vector"
)

// numCountedParts counts the parts that reach the tail, which are the last of the learnt ones.
const numCountedParts = numLearntParts - straightAfterPart

// tailSums adds up one viewer's rows of weights to the tail. The rows name few of its titles,
// so the sums are kept side by side for only those, where they stay in the processor's cache.
type tailSums struct {
	// slots has, in rising order, the unseen titles that some row names, and sums has each counted part for them.
	slots []int32
	sums  [numCountedParts][]float32

	rows []tailRow
	// named is by slot. Between viewers it is empty.
	named bitSet
	// before counts the named slots before each word of named, so that a slot's place takes no search.
	before []int32

	// These are the memory that choosing among the titles reuses.
	means   []float32
	leading []int32
	largest sparse.Selection
}

// A tailRow is a row that is yet to be added to one part.
type tailRow struct {
	entries []sparse.Entry
	to      part
	weight  float32
}

func newTailSums(slots int) tailSums {
	named := newBitSet(slots)
	return tailSums{named: named, before: make([]int32, len(named))}
}

// add notes a row for the next call of sum.
func (t *tailSums) add(entries []sparse.Entry, to part, weight float32) {
	t.rows = append(t.rows, tailRow{entries: entries, to: to, weight: weight})
}

// sum replaces the sums by those of the rows that were added since it was last called.
func (t *tailSums) sum(seen bitSet) {
	t.listNamed(seen)
	// One more place takes the weights to seen titles, which spares a branch.
	spare := len(t.slots)
	for i := range t.sums {
		t.sums[i] = append(t.sums[i][:0], make([]float32, spare+1)...)
	}
	named, before := t.named, t.before
	for _, row := range t.rows {
		sums := t.sums[row.to-straightAfterPart]
		for _, e := range row.entries {
			word, bit := uint32(e.Column)/64, uint64(1)<<(uint32(e.Column)%64)
			place := int(before[word]) + bits.OnesCount64(named[word]&(bit-1))
			if named[word]&bit == 0 {
				place = spare
			}
			sums[place] += float32(row.weight * e.Weight)
		}
	}
	for i := range t.sums {
		t.sums[i] = t.sums[i][:spare]
	}
	clear(named)
	t.rows = t.rows[:0]
}

// listNamed fills in named, before and slots.
func (t *tailSums) listNamed(seen bitSet) {
	named, slots := t.named, t.slots[:0]
	for i, row := range t.rows {
		vector.Prefetch(t.rows[min(i+1, len(t.rows)-1)].entries)
		for _, e := range row.entries {
			named.add(int(e.Column))
		}
	}
	for word := range named {
		named[word] &^= seen[word]
		t.before[word] = int32(len(slots))
		for rest := named[word]; rest != 0; rest &= rest - 1 {
			slots = append(slots, int32(64*word+bits.TrailingZeros64(rest)))
		}
	}
	t.slots = slots
}

// at returns the sums of one slot.
func (t *tailSums) at(slot int32) (sums [numCountedParts]float32) {
	if place, ok := slices.BinarySearch(t.slots, slot); ok {
		for i := range sums {
			sums[i] = t.sums[i][place]
		}
	}
	return sums
}

// tailMeans returns the weighted sum of the parts for each of a prediction's [tailSums.slots]. It lasts until the next call.
func (m *blendModel) tailMeans(predicted *prediction, weights parts) []float32 {
	t := &predicted.tail
	t.means = slices.Grow(t.means[:0], len(t.slots))[:len(t.slots)]
	for i, slot := range t.slots {
		t.means[i] = weights[genrePart] * predicted.cosines[m.slotGenres[slot]]
	}
	for i, sums := range t.sums {
		p := straightAfterPart + part(i)
		vector.AddScaled(t.means, weights[p]*predicted.scales[p], sums)
	}
	return t.means
}

// highest returns, by rising slot, up to count titles with the highest positive means.
// Their means are rounded as stored weights are.
func (t *tailSums) highest(means []float32, count int) []sparse.Entry {
	t.leading = vector.AppendAtLeast(t.leading[:0], means, vector.Threshold(means, count))
	t.largest.Reset(count)
	for _, place := range t.leading {
		t.largest.Offer(t.slots[place], means[place])
	}
	return sparse.Rounded(t.largest.Entries())
}
