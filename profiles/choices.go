package profiles

import (
	"cmp"
	"slices"
	"sync"
)

var orderers = sync.Pool{New: func() any { return new(Orderer) }}

// Ordered returns the list that draws the most plays to cached titles for the worth that it
// keeps; see [Orderer]. Its distortion weighs each slot by the query's position decay, and is within
// the tolerance. It draws on every title that the query allows, in the window or not.
func (w *Window) Ordered(c *Cache) List {
	if len(w.top) == 0 {
		return List{}
	}
	if w.query.Plain {
		return w.Top(c)
	}
	orderer := orderers.Get().(*Orderer)
	defer orderers.Put(orderer)
	best, shares := choicesOf(w.top), orderer.slotShares(len(w.top), w.query.PositionDecay)
	favourites := w.favouritesIn(c)
	row := orderer.Order(best, choicesOf(favourites), shares, w.query.Tolerance)
	w.checkRow(row, favourites, c)
	if w.query.PositionDecay == 0 { // The order costs nothing then, so the favourites may as well come first.
		slices.SortStableFunc(row.Slots, func(a, b Slot) int { return cmp.Compare(b.Preference, a.Preference) })
	}

	list := List{Items: make([]Item, len(row.Slots))}
	var bestWorth float64
	for k, slot := range row.Slots {
		list.Items[k] = Item{Title: int(slot.Title), Rendition: int(slot.Rendition), Score: slot.Preference, Cached: slot.Cached}
		bestWorth += shares[k] * best[k].Preference
	}
	if bestWorth > 0 {
		list.Distortion = min(max(1-row.Worth/bestWorth, 0), w.query.Tolerance)
	}
	return list
}

func choicesOf(entries []entry) []Choice {
	choices := make([]Choice, len(entries))
	for i, e := range entries {
		choices[i] = Choice{Preference: e.preference, Title: e.title, Rendition: e.rendition}
	}
	return choices
}

// favouritesIn returns a list's length of the cached titles, each at its best cached rendition.
func (w *Window) favouritesIn(c *Cache) []entry {
	favourites, previous := newShortlist(len(w.top)), int32(-1)
	for _, h := range w.holdings(c) {
		if h.title == previous {
			continue
		}
		previous = h.title
		e := entry{title: h.title, rendition: h.rendition, preference: w.ranker.popularity[h.title]}
		eligible := h.best
		if w.taste.known {
			e.preference = w.preference(w.taste.score(h.title, h.cohort), int(h.rank))
			eligible = e.preference > 0
		}
		if eligible && favourites.admits(e) && w.admits(h.title) {
			favourites.add(e)
		}
	}
	w.listedFavourites(c, &favourites, 0, func(e entry, _ bool) bool { return e.preference > 0 })
	return favourites.entries
}

// Choices returns, by falling preference, the renditions from which [Window.Ordered] could make
// a row that is within the tolerance. They are those of at most so many titles, the best list's
// among them. Any that is left out has a preference of at most rest, which is negative if none is.
func (w *Window) Choices(titles int) (choices []Choice, rest float64) {
	if len(w.top) == 0 {
		return nil, -1
	}
	// Even in the last slot, a rendition below the floor would cost more than the tolerance.
	shares, bestWorth := SlotShares(len(w.top), w.query.PositionDecay), 0.0
	for k, e := range w.top {
		bestWorth += shares[k] * e.preference
	}
	last := len(w.top) - 1
	floor := w.top[last].preference - (bestWorth-LeastWorth(bestWorth, w.query.Tolerance))/shares[last] - grain

	titles = max(titles, len(w.top))
	entries := w.ranking(titles+1, floor)
	if rest = -1; len(entries) > titles {
		rest, entries = entries[titles].preference, entries[:titles]
	}
	if short := w.taste.short; short != nil && leftOut(short.cuts, w.query) >= floor {
		rest = max(rest, leftOut(short.cuts, w.query))
	}
	choices = choicesOf(entries)
	if !w.taste.known {
		return choices, rest
	}
	for _, e := range entries {
		score := w.taste.score(e.title, w.ranker.layout.Cohort[e.title])
		first, _ := w.ranker.catalog.Renditions(int(e.title))
		for v := int(e.rendition) - 1; v >= first; v-- {
			if lower := w.preference(score, w.ranker.catalog.RankOf(v)); lower > 0 && lower >= max(floor, rest) {
				choices = append(choices, Choice{Preference: lower, Title: e.title, Rendition: int32(v)})
			}
		}
	}
	slices.SortFunc(choices, func(a, b Choice) int {
		if a.Preference != b.Preference {
			return cmp.Compare(b.Preference, a.Preference)
		}
		return cmp.Or(cmp.Compare(a.Title, b.Title), cmp.Compare(b.Rendition, a.Rendition))
	})
	return slices.Clone(choices), rest
}
