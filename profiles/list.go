package profiles

import (
	"slices"
)

// List is a viewer's recommendations.
type List struct {
	Items []Item
	// Distortion is the share of the best list's preference that this one gives up.
	Distortion float64
}

// Item is a recommended rendition.
type Item struct {
	// Title and Rendition are numbers in the catalog.
	Title, Rendition int
	// Score is the title's score times the viewer's interest in the rendition.
	Score  float64
	Cached bool
}

// List returns the list with the most cached titles: the window's cached titles
// by preference, and then the best of the others. It is shorter than the query
// asks only if fewer titles qualify.
func (w *Window) List(c *Cache) List {
	if len(w.top) == 0 {
		return List{}
	}
	if w.query.Plain {
		return w.Top(c)
	}
	w.end()
	chosen, previous := newShortlist(len(w.top)), int32(-1)
	for _, h := range w.holdings(c) {
		if h.title == previous {
			continue
		}
		if e, ok := w.reaches(h); ok && chosen.admits(e) && w.admits(h.title) {
			chosen.add(e)
			previous = h.title
		}
	}
	w.listedFavourites(c, &chosen, max(w.last.preference-grain, 0), w.holds)
	entries := chosen.entries
	for _, e := range w.top {
		if len(entries) < len(w.top) && !slices.ContainsFunc(entries, func(other entry) bool { return other.title == e.title }) {
			entries = append(entries, e)
		}
	}
	return w.list(entries, c)
}

// Top returns the viewer's best list, whatever is cached. The cache only marks
// the items, and may be nil.
func (w *Window) Top(c *Cache) List { return w.list(w.top, c) }

func (w *Window) list(entries []entry, c *Cache) List {
	list := List{Items: make([]Item, len(entries))}
	for i, e := range entries {
		list.Items[i] = Item{
			Title: int(e.title), Rendition: int(e.rendition), Score: e.preference,
			Cached: w.Cached(c, int(e.rendition)),
		}
	}
	if best := sum(w.top); best > 0 {
		// Only rounding can take a list from the window below 0 or past the tolerance.
		list.Distortion = min(max(1-sum(entries)/best, 0), w.query.Tolerance)
	}
	return list
}
