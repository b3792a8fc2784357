package profiles

import (
	"cmp"
	"math"
	"slices"
)

// Ranking is some titles with their scores, the best first. It is immutable, and may serve any number
// of viewers. A list from it costs time for the titles that it looks at, and none for the rest of the catalog.
type Ranking struct {
	// scored has pilots in place of episodes.
	scored []Scored
	// rest, if not nil, follows with those of its titles that scored lacks.
	rest *Ranking
	// titles are those of scored, rising.
	titles []int32
}

// NewRanking ranks titles as the model of [NewGivenModel] does: each score is divided by the highest,
// and a title that is given twice, or a series, has the highest of its scores.
func (r *Ranker) NewRanking(scores []Scored) Ranking {
	scored := slices.Clone(poolScores(r.catalog, scores))
	slices.SortFunc(scored, func(a, b Scored) int { return cmp.Or(cmp.Compare(a.Title, b.Title), cmp.Compare(b.Value, a.Value)) })
	scored = slices.CompactFunc(scored, func(a, b Scored) bool { return a.Title == b.Title })
	titles := make([]int32, len(scored))
	for i, s := range scored {
		titles[i] = s.Title
	}
	slices.SortStableFunc(scored, func(a, b Scored) int { return cmp.Compare(b.Value, a.Value) })
	if len(scored) > 0 {
		highest := max(scored[0].Value, math.SmallestNonzeroFloat64)
		for i := range scored {
			scored[i].Value = max(scored[i].Value/highest, leastGivenScore)
		}
	}
	return Ranking{scored: scored, titles: titles}
}

// FilledUp returns the ranking followed by the other titles of rest, whose scores are
// multiplied by half of its own lowest. Both are shared, so that this takes no time.
func (r Ranking) FilledUp(rest Ranking) Ranking {
	if len(r.scored) == 0 {
		return rest
	}
	if r.rest != nil {
		rest = r.rest.FilledUp(rest)
	}
	r.rest = &rest
	return r
}

// all yields each title once, the best first.
func (r *Ranking) all(yield func(Scored) bool) {
	scale := 1.0
	for part := r; part != nil && len(part.scored) > 0; part = part.rest {
		for _, s := range part.scored {
			if !r.hasBefore(part, s.Title) && !yield(Scored{Title: s.Title, Value: scale * s.Value}) {
				return
			}
		}
		scale *= part.scored[len(part.scored)-1].Value / 2
	}
}

// hasBefore reports whether a title comes before one of the rankings that fill r up.
func (r *Ranking) hasBefore(part *Ranking, title int32) bool {
	for earlier := r; earlier != part; earlier = earlier.rest {
		if _, ok := slices.BinarySearch(earlier.titles, title); ok {
			return true
		}
	}
	return false
}

// ScoreBy is [Ranker.Score] with a ranking in place of the model. The profile says what the viewer has seen.
// The taste is for lists: [Window.AppendOffers], [Window.Choices] and [Demand.Add] need one from the model.
func (r *Ranker) ScoreBy(ranking Ranking, p Profile, t *Taste) {
	r.recall(p, t)
	t.listed, t.byList, t.known = ranking, true, true
}

// listedEntries passes on the entry of each listed title that the query allows, until the scores fall to the bar.
func (w *Window) listedEntries(bar func() float64, offer func(entry)) {
	for s := range w.taste.listed.all {
		if s.Value <= bar() {
			return
		}
		title, ok := w.ToPlay(int(s.Title))
		if !ok {
			continue
		}
		if v, ok := w.Eligible(title); ok {
			offer(entry{preference: w.preference(s.Value, w.ranker.catalog.RankOf(v)), title: int32(title), rendition: int32(v)})
		}
	}
}

// listedFavourites adds to a shortlist the listed titles that are cached and score above least,
// each at its best cached rendition for which qualifies holds.
func (w *Window) listedFavourites(c *Cache, favourites *shortlist, least float64, qualifies func(e entry, best bool) bool) {
	for s := range w.taste.listed.all {
		if s.Value <= max(least, favourites.bar()) {
			return
		}
		title, ok := w.ToPlay(int(s.Title))
		if !ok || !c.titles.has(title) {
			continue
		}
		best, ok := w.Eligible(title)
		first, _ := w.ranker.catalog.Renditions(title)
		for v := best; ok && v >= first; v-- {
			e := entry{preference: w.preference(s.Value, w.ranker.catalog.RankOf(v)), title: int32(title), rendition: int32(v)}
			if w.Cached(c, v) && qualifies(e, v == best) {
				favourites.offer(e)
				break
			}
		}
	}
}

// scoreOf returns the score of any title, for a viewer whose taste is known.
func (w *Window) scoreOf(title int32) float64 {
	if !w.taste.byList {
		return w.taste.score(title, w.ranker.layout.Cohort[title])
	}
	pilot := int32(w.ranker.catalog.Pilot(int(title)))
	for s := range w.taste.listed.all {
		if s.Title == pilot {
			return s.Value
		}
	}
	return 0
}
