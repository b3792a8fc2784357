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

// A sieve tells at one look that nearly any title is not among a few.
type sieve [16]uint64

func sieveOf(titles []Scored) (s sieve) {
	for _, scored := range titles {
		s[uint32(scored.Title)/64%16] |= 1 << (uint32(scored.Title) % 64)
	}
	return s
}

func (s *sieve) has(title int32) bool { return s[uint32(title)/64%16]>>(uint32(title)%64)&1 != 0 }

// raise gives the taste its raised titles.
func (t *Taste) raise(titles []Scored) { t.raised, t.mayBeRaised = titles, sieveOf(titles) }

// raisedScore returns a title's own score, if it has one.
func (t *Taste) raisedScore(title int32) (score float64, ok bool) {
	if !t.mayBeRaised.has(title) {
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

// offerRaised passes on the best rendition of each raised title that scores above the bar, and that the query allows.
func (w *Window) offerRaised(bar float64, offer func(entry)) {
	for _, s := range w.taste.raised {
		if s.Value <= bar {
			continue
		}
		if v, ok := w.Eligible(int(s.Title)); ok {
			offer(entry{preference: w.preference(s.Value, w.ranker.catalog.RankOf(v)), title: s.Title, rendition: int32(v)})
		}
	}
}

// appendRaisedOffers appends the offer of each raised title that is in the window.
func (w *Window) appendRaisedOffers(spans []Span) []Span {
	w.offerRaised(w.last.preference-grain, func(e entry) {
		at := w.ranker.places[e.title]
		score, _ := w.taste.raisedScore(e.title)
		if span := w.offers(&w.ranker.groups[at.group], score); span.First+at.position < span.End {
			spans = append(spans, Span{First: span.First + at.position, End: span.First + at.position + 1})
		}
	})
	return spans
}
