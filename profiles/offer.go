package profiles

import (
	"slices"
)

// Span is the numbers from First up to but not including End.
type Span struct{ First, End int32 }

// Offers numbers the ways in which a title can stand in a window. Each is a span
// of its renditions: the best one that a device plays, and perhaps some below it.
//
// Titles that tie have neighbouring offers, so that a window of thousands of
// titles is a few spans of offers; see [Window.AppendOffers]. The result is
// shared, and must not be changed.
func (r *Ranker) Offers() []Span { return r.offers() }

func (r *Ranker) listOffers() []Span {
	var offers []Span
	for _, g := range r.groups {
		for high := range g.ranks {
			for low := range high + 1 {
				for _, title := range g.titles {
					first, _ := r.catalog.Renditions(int(title))
					offers = append(offers, Span{First: int32(first + low), End: int32(first + high + 1)})
				}
			}
		}
	}
	return offers
}

// offer returns the number of the offer of the group's first title that runs
// from its rendition low to its rendition high, both included.
func (g *group) offer(low, high int) int32 {
	return g.firstOffer + int32((high*(high+1)/2+low)*len(g.titles))
}

// AppendOffers appends the window to spans, as rising spans of numbers in
// [Ranker.Offers]. They hold one offer for each title in the window.
func (w *Window) AppendOffers(spans []Span) []Span {
	if len(w.top) == 0 {
		return spans
	}
	w.end()
	if !w.taste.known {
		return w.appendPopularOffers(spans)
	}
	first, holes := len(spans), w.hiddenOffers()
	for _, cohort := range w.ranker.cohortsFor(&w.query) {
		if w.taste.scores[cohort] <= w.last.preference-grain {
			continue
		}
		groups := w.groups(cohort)
		for i := range groups {
			if !w.admitsGroup(&groups[i]) {
				continue
			}
			span := w.offers(&groups[i], w.taste.scores[cohort])
			for ; len(holes) > 0 && holes[0] < span.End; holes = holes[1:] {
				if holes[0] > span.First {
					spans = append(spans, Span{First: span.First, End: holes[0]})
				}
				span.First = holes[0] + 1
			}
			if span.First < span.End {
				spans = append(spans, span)
			}
		}
	}
	if len(w.taste.raised) == 0 {
		return spans
	}
	spans = w.appendRaisedOffers(spans)
	return spans[:first+len(joinSpans(spans[first:]))]
}

// offers returns the offers of a group that are worth enough to be in the window.
func (w *Window) offers(g *group, score float64) Span {
	high, worth := w.worth(g, score)
	if high < 0 || worth < w.last.preference {
		return Span{}
	}
	low, titles := high, len(g.titles)
	for low > 0 && w.preference(score, g.ranks[low-1]) >= w.floor {
		low--
	}
	if worth == w.last.preference {
		titles, _ = slices.BinarySearch(g.titles, w.last.title+1)
	}
	first := g.offer(low, high)
	return Span{First: first, End: first + int32(titles)}
}

// hiddenOffers returns, in rising order, the offers that are worth enough by their
// cohorts, but whose titles are raised above those or are left out by name.
func (w *Window) hiddenOffers() (holes []int32) {
	r := w.ranker
	collect := func(title uint32) bool {
		cohort, at := r.layout.Cohort[title], r.places[title]
		score := w.taste.scores[cohort]
		if score <= w.last.preference-grain {
			return true
		}
		if w.admitsGroup(&r.groups[at.group]) {
			if span := w.offers(&r.groups[at.group], score); span.First+at.position < span.End {
				holes = append(holes, span.First+at.position)
			}
		}
		return true
	}
	for _, rated := range w.taste.ratings {
		if _, episode := r.catalog.SeriesOf(int(rated.Title)); !episode && !w.query.IncludeSeen {
			collect(uint32(rated.Title))
		}
	}
	for _, at := range w.taste.progress {
		if opener := r.openers[at.series]; opener != noEpisode && w.hidden(opener) {
			collect(uint32(opener))
		}
	}
	if w.query.Exclude != nil {
		w.query.Exclude.Iterate(collect)
	}
	for _, raised := range w.taste.raised {
		collect(uint32(raised.Title))
	}
	slices.Sort(holes)
	return holes
}
