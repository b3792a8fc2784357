package profiles

import (
	"math"
	"slices"
	"unsafe"
)

// Shortlist is the part of a [Taste] that nearly all of its lists draw on: the leading cohorts
// of the catalog, of each genre and of a cache. It also bounds the scores that it leaves
// out, so a window can tell whether its lists are those of the whole taste; see [Window.Exact].
// It is immutable.
type Shortlist struct {
	// cohorts and scores come by their band.
	cohorts []uint16
	scores  []float32
	raised  []Scored
	// ratings has those that a kept cohort needs, to tell its seen titles from the others.
	ratings  History
	progress []progress

	// cuts has, by facet, the band from which scores may be left out. cachedCuts is for the titles in cached.
	cuts, cachedCuts []band
	cached           *Cache
	includeSeen      bool
}

// Bytes estimates the memory that the shortlist takes.
func (s *Shortlist) Bytes() int {
	return int(unsafe.Sizeof(*s)) + bytesOf(s.cohorts) + bytesOf(s.scores) + bytesOf(s.raised) +
		bytesOf(s.ratings) + bytesOf(s.progress) + bytesOf(s.cuts) + bytesOf(s.cachedCuts)
}

func bytesOf[T any](items []T) int { return cap(items) * int(unsafe.Sizeof(*new(T))) }

// A band is a range of scores. Band 0 has the highest, and noBand stands for none at all.
type band uint16

const numBands, noBand, bandWidth = 1024, band(numBands), 1.0 / numBands

func bandOf(score float64) band { return band(min(int((1-score)*numBands), numBands-1)) }

// highest is a score that none in this band or a later one passes.
func (b band) highest() float64 { return 1 - float64(b)/numBands }

// facets is a set of the ways to narrow a list for which a shortlist keeps leading titles.
// Facet 0 is the whole catalog, and the others are the first genres.
type facets uint64

const wholeCatalog, mostFacets = facets(1), 64

// facetsOf returns the facets that a title belongs to.
func (r *Ranker) facetsOf(title int32) facets {
	of := wholeCatalog
	for _, genre := range r.catalog.GenresOf(int(title)) {
		of |= wholeCatalog << (genre + 1) // This is nothing for a genre that has no facet.
	}
	return of
}

// Restore fills t with a shortlist that r has made, and reuses the memory that t has. The taste is for lists:
// [Window.AppendOffers], [Window.Item] and [Demand.Add] need the whole one.
func (r *Ranker) Restore(s *Shortlist, t *Taste) {
	scores := slices.Grow(t.scores[:0], r.layout.Cohorts)[:r.layout.Cohorts]
	if t.short == nil || len(t.scores) != len(scores) {
		clear(scores)
	} else {
		for _, cohort := range t.order {
			scores[cohort] = 0
		}
	}
	order, raised := slices.Grow(t.order[:0], len(s.cohorts))[:len(s.cohorts)], t.raised[:0]
	for i, cohort := range s.cohorts {
		scores[cohort], order[i] = float64(s.scores[i]), uint32(cohort)
	}
	*t = Taste{
		scores: scores, order: order, known: true, short: s,
		ratings: s.ratings, progress: append(t.progress[:0], s.progress...),
	}
	t.raise(append(raised, s.raised...))
}

// leftOut returns a preference that no title passes which suits a query and is beyond some cuts. It is negative if there is none.
func leftOut(cuts []band, q Query) float64 {
	ofGenre := func(genre int) band {
		if genre+1 < len(cuts) {
			return max(cuts[genre+1], cuts[0])
		}
		return cuts[0]
	}
	cut := cuts[0]
	if len(q.Genres) > 0 {
		cut = noBand
		for _, genre := range q.Genres {
			cut = min(cut, ofGenre(genre))
		}
	}
	for _, genre := range q.AllGenres {
		cut = max(cut, ofGenre(genre))
	}
	if cut == noBand {
		return -1
	}
	return cut.highest() + 2*grain
}

// Exact reports whether every list that the window has given so far is the one that the whole taste
// would give. That is always so unless the taste was restored from a [Shortlist].
func (w *Window) Exact() bool { return !w.doubted.Load() }

// checkTop doubts a best list in which a title that was left out could stand.
func (w *Window) checkTop() {
	s := w.taste.short
	if s == nil {
		return
	}
	if w.query.IncludeSeen != s.includeSeen || !surelyFirst(w.top, w.query.Count, leftOut(s.cuts, w.query)) {
		w.doubted.Store(true)
	}
}

// surelyFirst reports whether entries are the first so many, if those that are not known are worth at most unknown.
func surelyFirst(entries []entry, count int, unknown float64) bool {
	return unknown < 0 || len(entries) == count && entries[count-1].preference > unknown
}

// checkEnd doubts the end of a window that a title which was left out could move. The
// window ends with the first so many entries of the edge, and a list must be worth least.
func (w *Window) checkEnd(edge []entry, end int, least float64) {
	if w.taste.short == nil {
		return
	}
	unknown := leftOut(w.taste.short.cuts, w.query)
	endsThere := sum(edge[end+1-len(w.top):end])+unknown < least
	if unknown >= 0 && (edge[end-1].preference <= unknown || !endsThere) {
		w.doubted.Store(true)
	}
}

// checkRow doubts a row that a cached title which was left out could enter. It cannot if it is behind a
// whole list of cached favourites, or behind every slot at the price at which the tolerance is used up.
func (w *Window) checkRow(row Row, favourites []entry, c *Cache) {
	s := w.taste.short
	if s == nil {
		return
	}
	unknown := leftOut(s.cuts, w.query)
	if s.cached != nil && (c == s.cached || c.within == s.cached) {
		unknown = min(unknown, leftOut(s.cachedCuts, w.query))
	}
	if surelyFirst(favourites, len(w.top), unknown) {
		return
	}
	const margin = 1e-9
	for _, slot := range row.Slots {
		behind := unknown + margin
		if !slot.Cached {
			behind += row.Price
		}
		if slot.Preference <= behind || math.IsInf(row.Price, 1) {
			w.doubted.Store(true)
		}
	}
}
