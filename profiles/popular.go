package profiles

import (
	"cmp"
	"math"
	"slices"
)

// A viewer of whom the model can say nothing prefers a title by its popularity, and only its best rendition counts.

func (w *Window) popularRanking(count int, floor float64) (entries []entry) {
	for e := range w.popularEntries {
		if len(entries) == count || e.preference < floor {
			break
		}
		entries = append(entries, e)
	}
	return entries
}

func (w *Window) findPopularEnd() {
	count := len(w.top)
	least := (1-w.query.Tolerance)*sum(w.top) - float64(count)*grain
	if least <= 0 { // Any list will do.
		w.last = entry{title: math.MaxInt32}
		return
	}
	var walked []entry
	for e := range w.popularEntries {
		if walked = append(walked, e); len(walked) > count && sum(walked[len(walked)-count:]) < least {
			return
		}
		w.last = e
	}
}

// popularEntries yields the eligible titles, the most popular first.
func (w *Window) popularEntries(yield func(entry) bool) {
	r := w.ranker
	for _, title := range r.popular {
		v, ok := w.Eligible(int(title))
		if ok && !yield(entry{preference: r.popularity[title], title: title, rendition: int32(v)}) {
			return
		}
	}
}

// appendPopularOffers is [Window.AppendOffers] for such a viewer.
func (w *Window) appendPopularOffers(spans []Span) []Span {
	first := len(spans)
	for e := range w.popularEntries {
		if w.last.before(e) {
			break
		}
		at := w.ranker.places[e.title]
		g := &w.ranker.groups[at.group]
		offer := g.offer(g.best(w.device), g.best(w.device)) + at.position
		spans = append(spans, Span{First: offer, End: offer + 1})
	}
	return spans[:first+len(joinSpans(spans[first:]))]
}

// joinSpans sorts spans that do not overlap, and joins those that touch, in place.
func joinSpans(spans []Span) []Span {
	slices.SortFunc(spans, func(a, b Span) int { return cmp.Compare(a.First, b.First) })
	joined := spans[:0]
	for _, span := range spans {
		if last := len(joined) - 1; last >= 0 && joined[last].End == span.First {
			joined[last].End = span.End
		} else {
			joined = append(joined, span)
		}
	}
	return joined
}
