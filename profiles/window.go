package profiles

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
)

// Query says what a list is for.
type Query struct {
	// Device is the most that the viewer's device can play.
	Device catalog.Resolution
	// Count is the length of the list.
	Count int
	// Tolerance is the share of the best list's preference that may be given up.
	// Below 0, or NaN, it counts as 0; see [CheckTolerance].
	Tolerance float64
	// PositionDecay says how much less each later slot is played, for [Window.Ordered]; see [SlotShares].
	PositionDecay float64
	// Plain has every list be the best one, whatever is cached.
	Plain bool
	// IncludeSeen admits the titles that the viewer has rated.
	IncludeSeen bool
	// Genres, if any, admits only titles with one of these genres, by number.
	Genres []int
	// AllGenres admits only titles with all of these.
	AllGenres []int
	// Clearance admits only the titles that the viewer may watch.
	Clearance catalog.Clearance
	// Exclude leaves out these titles, by number. It may be nil.
	Exclude *roaring.Bitmap
	// Decoder admits only the renditions that have a variant which it plays. It is for
	// lists: [Window.AppendOffers] and [Window.Choices], which are for plans, need it to be zero.
	Decoder catalog.Decoder
}

// Window is the set of renditions that a viewer may be recommended.
//
// Rank the titles by the preference for their best playable rendition. The
// window holds the first K, the largest number for which the last Count of them
// are worth at least 1 - Tolerance of the first Count. It also holds each lower
// rendition that is worth as much as the best of those last Count. So any Count
// different titles from it are within the tolerance.
//
// A viewer of whom the model can say nothing prefers titles by their past views,
// and their window holds no lower rendition.
//
// A Window stores only where it ends, and is as small for a million titles as for ten.
type Window struct {
	ranker   *Ranker
	taste    *Taste
	query    Query
	device   int
	interest []float64 // by rank, on the device
	limited  bool      // whether the decoder may refuse a rendition

	top []entry // the best list
	// ended guards the two fields below, which only some lists need.
	ended sync.Once
	last  entry   // entry K
	floor float64 // what a lower rendition must be worth

	doubted atomic.Bool // see [Window.Exact]
}

// Window finds the window of a taste that r has scored. The taste must not
// change while the window is in use.
func (r *Ranker) Window(t *Taste, q Query) *Window {
	q.Count = min(q.Count, len(r.places))
	if q.Tolerance < 0 || math.IsNaN(q.Tolerance) {
		q.Tolerance = 0
	}
	if CheckPositionDecay(q.PositionDecay) != nil {
		q.PositionDecay = 0
	}
	w := &Window{ranker: r, taste: t, query: q, device: r.catalog.Rank(q.Device)}
	w.interest, w.limited = r.interest[w.device], q.Decoder.Limited()
	if q.Count <= 0 || w.device == 0 {
		return w
	}
	w.top = w.ranking(q.Count, 0)
	w.checkTop()
	return w
}

// end finds where the window ends, if that has not been done. The best list must not be empty.
func (w *Window) end() {
	if w.taste.known {
		w.ended.Do(w.findEnd)
	} else {
		w.ended.Do(w.findPopularEnd)
	}
}

func (w *Window) groups(cohort uint32) []group {
	span := w.ranker.cohorts[cohort]
	return w.ranker.groups[span.First:span.End]
}

// worth returns the index and the preference of a group's best playable
// rendition. The preference is 0 if it has none.
func (w *Window) worth(g *group, score float64) (step int, worth float64) {
	if step = g.best(w.device); step < 0 {
		return step, 0
	}
	return step, w.preference(score, g.ranks[step])
}

// offer adds the titles of a group to a shortlist, for as long as it admits them.
func (w *Window) offer(s *shortlist, g *group, step int, worth float64) {
	for i := range g.titles {
		if s.reversed {
			i = len(g.titles) - 1 - i
		}
		e := entry{preference: worth, title: g.titles[i]}
		if !s.admits(e) {
			return
		}
		if _, raised := w.taste.raisedScore(e.title); !raised && !w.hidden(e.title) {
			first, _ := w.ranker.catalog.Renditions(int(e.title))
			e.rendition = int32(first + step)
			s.add(e)
		}
	}
}

// ranking returns the first so many entries, or those of them that are worth at least floor.
func (w *Window) ranking(count int, floor float64) []entry {
	if !w.taste.known {
		return w.popularRanking(count, floor)
	}
	lowestBar := max(floor-grain, 0)
	top, bar := newShortlist(count), lowestBar
	offer := func(e entry) {
		if e.preference >= floor {
			top.offer(e)
		}
	}
	w.eachContender(&bar, func(groups []group, score float64) {
		for i := range groups {
			switch step, worth := w.worth(&groups[i], score); {
			case worth <= bar || !w.admitsGroup(&groups[i]):
				continue
			case w.limited:
				w.offerEach(&groups[i], score, offer)
			default:
				w.offer(&top, &groups[i], step, worth)
			}
			bar = max(top.bar(), lowestBar)
		}
	})
	w.offerRaised(bar, offer)
	w.listedEntries(func() float64 { return max(top.bar(), lowestBar) }, offer)
	return top.entries
}

// findEnd needs no sort. Call the least that a list may be worth, divided by its
// length, par. Every entry at or above par is in the window, and no list of
// entries below par will do. So the end lies among the last Count entries at or
// above par and the first Count-1 below it.
func (w *Window) findEnd() {
	count := len(w.top)
	// An allowance for each entry keeps a distortion that equals the tolerance within it, despite rounding.
	least := (1-w.query.Tolerance)*sum(w.top) - float64(count)*roundingOf(w.top[0].preference)
	par := least / float64(count)

	above, below, bar := newShortlist(count), newShortlist(count-1), 0.0
	above.reversed = true
	offer := func(e entry) {
		if e.preference >= par {
			above.offer(e)
		} else {
			below.offer(e)
		}
	}
	w.eachContender(&bar, func(groups []group, score float64) {
		for i := range groups {
			switch step, worth := w.worth(&groups[i], score); {
			case worth <= bar || !w.admitsGroup(&groups[i]):
			case w.limited:
				w.offerEach(&groups[i], score, offer)
				bar = max(min(below.bar(), par-grain), 0)
			case worth >= par:
				w.offer(&above, &groups[i], step, worth)
			default:
				w.offer(&below, &groups[i], step, worth)
				bar = max(min(below.bar(), par-grain), 0)
			}
		}
	})
	w.offerRaised(bar, offer)
	w.listedEntries(func() float64 { return max(min(below.bar(), par-grain), 0) }, offer)

	slices.Reverse(above.entries)
	edge := append(above.entries, below.entries...)
	end := count
	for end < len(edge) && sum(edge[end+1-count:end+1]) >= least {
		end++
	}
	w.checkEnd(edge, end, least)
	w.last, w.floor = edge[end-1], edge[end-count].preference
}

// reaches returns a playable rendition's entry, and whether it is worth enough
// to be in the window. The query may still leave its title out.
func (w *Window) reaches(h holding) (entry, bool) {
	e := entry{title: h.title, rendition: h.rendition}
	if !w.taste.known {
		e.preference = w.ranker.popularity[h.title]
		return e, h.best && !w.last.before(e)
	}
	score := w.taste.score(h.title, h.cohort)
	if score <= w.last.preference-grain {
		return e, false
	}
	e.preference = w.preference(score, int(h.rank))
	return e, w.holds(e, h.best)
}

// holds reports whether an entry is worth enough to be in the window, as a title's best rendition or as a lower one.
func (w *Window) holds(e entry, best bool) bool {
	if best {
		return !w.last.before(e)
	}
	return e.preference >= w.floor
}
