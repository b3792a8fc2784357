package profiles

import (
	"cmp"
	"slices"
)

// A raisingModel can score a few titles above their cohorts for one viewer. So it can tell
// every title apart, and a ranking still visits only the cohorts and those few.
type raisingModel interface {
	// scoreAndRaise is [Model.Score]. It also appends the raised titles, by rising number.
	// They do not change the viewer's unprompted demand.
	scoreAndRaise(p Profile, scores []float64, raised []Scored) []Scored
}

// raisedScore returns a title's own score, if it has one.
func (t *Taste) raisedScore(title int32) (score float64, ok bool) {
	if len(t.raised) == 0 {
		return 0, false
	}
	i, ok := slices.BinarySearchFunc(t.raised, title, func(s Scored, title int32) int { return cmp.Compare(s.Title, title) })
	if !ok {
		return 0, false
	}
	return t.raised[i].Value, true
}

// score returns a title's own score, or else its cohort's.
func (t *Taste) score(title, cohort int32) float64 {
	if score, ok := t.raisedScore(title); ok {
		return score
	}
	return t.scores[cohort]
}

// raisedEntries yields the best rendition of each raised title that the query allows.
func (w *Window) raisedEntries(yield func(entry) bool) {
	for _, s := range w.taste.raised {
		v, ok := w.Eligible(int(s.Title))
		if ok && !yield(entry{preference: w.preference(s.Value, w.ranker.catalog.RankOf(v)), title: s.Title, rendition: int32(v)}) {
			return
		}
	}
}

// appendRaisedOffers appends the offer of each raised title that is in the window.
func (w *Window) appendRaisedOffers(spans []Span) []Span {
	for e := range w.raisedEntries {
		at := w.ranker.places[e.title]
		score, _ := w.taste.raisedScore(e.title)
		if span := w.offers(&w.ranker.groups[at.group], score); span.First+at.position < span.End {
			spans = append(spans, Span{First: span.First + at.position, End: span.First + at.position + 1})
		}
	}
	return spans
}
