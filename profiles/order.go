package profiles

import (
	"math"
	"slices"
	"sort"
)

// Choice is a rendition that a viewer could be recommended, and their preference for it.
type Choice struct {
	Preference       float64
	Title, Rendition int32
}

// Slot is one place of a [Row].
type Slot struct {
	Choice
	Cached bool
}

// Row is a list in order.
type Row struct {
	Slots []Slot
	// Hits is the share of the row's plays that its cached slots draw.
	Hits float64
	// Worth is the sum of each slot's share times its preference.
	Worth float64
	// Price is the preference that one more hit would cost, and so the dual of the
	// tolerance. It is infinite if the tolerance is not what limits the hits.
	Price float64
}

// An Orderer makes rows that draw many plays to cached titles, and stay within a tolerance.
// It reuses its memory, so it is not safe for concurrent use. The zero value is ready.
//
// It ranks titles by preference + price × cached, at the highest price whose row is within
// the tolerance. No other row with as much worth has more hits.
type Orderer struct {
	best, cached []Choice
	shares       []float64
	// twins has, for each of best, the place of its title in cached, or -1.
	twins []int
	// taken says, by place in cached, that the title is in the row already.
	taken []bool
	slots []Slot

	// lastShares are the [SlotShares] that were last asked for, which have lastDecay.
	lastShares []float64
	lastDecay  float64
}

// slotShares spares a power for each slot of each row. The result must not be changed.
func (o *Orderer) slotShares(count int, decay float64) []float64 {
	if len(o.lastShares) != count || o.lastDecay != decay {
		o.lastShares, o.lastDecay = SlotShares(count, decay), decay
	}
	return o.lastShares
}

// Order returns a row that lasts until the next call. Best is the viewer's best list. Cached has
// their favourite cached titles, as many if there are, each at its best cached rendition.
// Both are by falling preference, and shares are from [SlotShares].
func (o *Orderer) Order(best, cached []Choice, shares []float64, tolerance float64) Row {
	if len(best) == 0 {
		return Row{}
	}
	o.best, o.cached, o.shares, o.twins = best, cached, shares, o.twins[:0]
	for _, choice := range best {
		o.twins = append(o.twins, slices.IndexFunc(cached, func(c Choice) bool { return c.Title == choice.Title }))
	}
	low := o.at(0)
	least := LeastWorth(low.Worth, tolerance)
	high := o.at(2*best[0].Preference + 1)
	if high.Worth >= least {
		high.Price = math.Inf(1)
		return high
	}

	// The rows of all prices lie on a concave curve of worth against hits. The slope between a row that
	// is within the tolerance and one that is not gives a row between them, until they are neighbours.
	for {
		price := (low.Worth - high.Worth) / (high.Hits - low.Hits)
		switch middle := o.at(price); {
		case !(middle.Hits > low.Hits && middle.Hits < high.Hits):
			return o.breakTies(price, least, low.Price)
		case middle.Worth >= least:
			low = middle
		default:
			high = middle
		}
	}
}

// LeastWorth is what a row must be worth to be within a tolerance of the best one.
// It allows for rounding, so that a distortion that equals the tolerance is within it.
func LeastWorth(best, tolerance float64) float64 { return (1 - tolerance - 4*grain) * best }

// breakTies settles the titles that change places at exactly this price. It lets as
// many cached ones pass as the tolerance allows. The row at safePrice is within it.
func (o *Orderer) breakTies(price, least, safePrice float64) Row {
	const nudge = 1e-11
	above, below := price+nudge*o.best[0].Preference, max(price-nudge*o.best[0].Preference, 0)
	tooMany := sort.Search(len(o.cached)+1, func(favoured int) bool { return o.merge(above, below, favoured).Worth < least })
	var row Row
	if tooMany == 0 { // Only rounding leads here.
		row = o.at(safePrice)
	} else {
		row = o.merge(above, below, tooMany-1)
	}
	row.Price = price
	return row
}

func (o *Orderer) at(price float64) Row { return o.merge(price, price, 0) }

// merge makes the row in which the first so many cached titles have the higher price, and
// the rest the lower. A title stands at its cached rendition or at its best, whichever comes first.
func (o *Orderer) merge(higher, lower float64, favoured int) Row {
	o.taken = append(o.taken[:0], make([]bool, len(o.cached))...)
	row := Row{Slots: o.slots[:0], Price: lower}
	nextBest, nextCached := 0, 0
	for len(row.Slots) < len(o.best) {
		price := lower
		if nextCached < favoured {
			price = higher
		}
		var slot Slot
		twin := nextCached
		if nextCached < len(o.cached) && o.cached[nextCached].Preference+price >= o.best[nextBest].Preference {
			slot = Slot{Choice: o.cached[nextCached], Cached: true}
			nextCached++
		} else {
			slot, twin = Slot{Choice: o.best[nextBest]}, o.twins[nextBest]
			nextBest++
		}
		if twin >= 0 {
			if o.taken[twin] {
				continue
			}
			o.taken[twin] = true
		}
		share := o.shares[len(row.Slots)]
		row.Worth += share * slot.Preference
		if slot.Cached {
			row.Hits += share
		}
		row.Slots = append(row.Slots, slot)
	}
	o.slots = row.Slots
	return row
}
