package profiles

import (
	"cmp"
	"math"
	"slices"
)

// findPopular finds the window of a viewer of whom the model can say nothing. Their
// preference for a title is its popularity, and only its best rendition counts.
func (w *Window) findPopular() {
	var walked []entry
	var least float64
	count := w.query.Count
	for e := range w.popularEntries {
		walked = append(walked, e)
		switch {
		case len(walked) < count:
		case len(walked) == count:
			least = (1-w.query.Tolerance)*sum(walked) - float64(count)*grain
		case sum(walked[len(walked)-count:]) < least:
			w.top = walked[:count]
			return
		}
		w.last = e
		if len(walked) == count && least <= 0 { // Any list will do, so the rest need not be walked.
			w.last = entry{title: math.MaxInt32}
			break
		}
	}
	w.top = walked[:min(count, len(walked))]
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

// appendPopularOffers is [Window.AppendOffers] for a window that findPopular found.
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
