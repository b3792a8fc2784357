package profiles

import (
	"cmp"
	"math"
	"slices"

	"github.com/recsvc/recsvc/catalog"
)

// A model knows a series as one title, its pilot. Every episode has the pilot's score, and
// a window holds one of them: the opener for a newcomer, or the one that the viewer is at.

// Pooled returns the history with one event for each series, which is of its [catalog.Catalog.Pilot].
// It has the latest time, and the mean of the ratings or, where there are only plays, the best of those.
func (h History) Pooled(c *catalog.Catalog) History {
	isEpisode := func(r Rated) bool { _, ok := c.SeriesOf(int(r.Title)); return ok }
	if c.NumSeries() == 0 || !slices.ContainsFunc(h, isEpisode) {
		return h
	}
	events := slices.Clone(h)
	for i := range events {
		events[i].Title = int32(c.Pilot(int(events[i].Title)))
	}
	slices.SortStableFunc(events, compareTitles)
	pooled := events[:0]
	for first, end := 0, 0; first < len(events); first = end {
		for end < len(events) && events[end].Title == events[first].Title {
			end++
		}
		pooled = append(pooled, pool(events[first:end]))
	}
	return pooled
}

func pool(events History) Rated {
	pooled := Rated{Title: events[0].Title}
	var stars, ratings float32
	for _, e := range events {
		pooled.Time = max(pooled.Time, e.Time)
		if e.Value == finishedStars || e.Value == givenUpStars {
			pooled.Value = max(pooled.Value, e.Value)
		} else {
			stars += e.Value
			ratings++
		}
	}
	if ratings > 0 {
		pooled.Value = stars / ratings
	}
	return pooled
}

// PoolHistories returns each history [History.Pooled].
func PoolHistories(c *catalog.Catalog, histories []History) []History {
	if c.NumSeries() == 0 {
		return histories
	}
	pooled := make([]History, len(histories))
	for u, history := range histories {
		pooled[u] = slices.Clip(history.Pooled(c))
	}
	return pooled
}

// poolScores gives each episode's score to its pilot.
func poolScores(c *catalog.Catalog, scores []Scored) []Scored {
	if c.NumSeries() == 0 {
		return scores
	}
	pooled := slices.Clone(scores)
	for i := range pooled {
		pooled[i].Title = int32(c.Pilot(int(pooled[i].Title)))
	}
	return pooled
}

// poolLayout puts every episode in its pilot's cohort, and gives it the highest prior of its series.
func poolLayout(c *catalog.Catalog, layout Layout) Layout {
	if c.NumSeries() == 0 {
		return layout
	}
	layout.Cohort, layout.Prior = slices.Clone(layout.Cohort), slices.Clone(layout.Prior)
	for title := range layout.Cohort {
		layout.Cohort[title] = layout.Cohort[c.Pilot(title)]
	}
	if layout.Prior != nil {
		spreadHighest(c, layout.Prior)
	}
	return layout
}

// spreadHighest gives every episode the highest figure of its series.
func spreadHighest(c *catalog.Catalog, byTitle []float64) {
	for series := range c.NumSeries() {
		var highest float64
		for _, title := range c.Episodes(series) {
			highest = max(highest, byTitle[title])
		}
		for _, title := range c.Episodes(series) {
			byTitle[title] = highest
		}
	}
}

func (r *Ranker) onOffer(title int) bool { return r.has(title) && hasRenditions(r.catalog, title) }

// findOpeners finds each series' first episode that is on offer.
func (r *Ranker) findOpeners() {
	r.openers = slices.Repeat([]int32{noEpisode}, r.catalog.NumSeries())
	for series := range r.openers {
		episodes := r.catalog.Episodes(series)
		if i := slices.IndexFunc(episodes, func(title int32) bool { return r.onOffer(int(title)) }); i >= 0 {
			r.openers[series] = episodes[i]
		}
	}
}

// opener returns the title that a newcomer is offered in place of this one, which may be [noEpisode].
func (r *Ranker) opener(title int32) int32 {
	if series, ok := r.catalog.SeriesOf(int(title)); ok {
		return r.openers[series]
	}
	return title
}

// followCandidates lets another recommender say which episode of a series is to be played: its best
// candidate that the viewer has not seen. The episode that the viewer is at wins, if it is a candidate.
func (r *Ranker) followCandidates(p Profile, t *Taste) {
	if r.catalog.NumSeries() == 0 {
		return
	}
	type candidate struct {
		progress
		score float64
	}
	var candidates []candidate
	for _, s := range p.Scores {
		series, ok := r.catalog.SeriesOf(int(s.Title))
		if !ok {
			continue
		}
		c := candidate{progress{series: int32(series), Bookmark: Bookmark{Title: s.Title}}, s.Value}
		if at, underWay := t.progressIn(series); underWay && at.Title == s.Title {
			c.score = math.Inf(1)
		} else if _, seen := p.Ratings.find(s.Title); seen || !r.onOffer(int(s.Title)) {
			c.Title, c.score = noEpisode, -1
		}
		candidates = append(candidates, c)
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int {
		return cmp.Or(compareSeries(a.progress, b.series), cmp.Compare(b.score, a.score))
	})
	t.progress = t.progress[:0]
	for _, c := range slices.CompactFunc(candidates, func(a, b candidate) bool { return a.series == b.series }) {
		t.progress = append(t.progress, c.progress)
	}
}

func (t *Taste) progressIn(series int) (at progress, underWay bool) {
	i, underWay := slices.BinarySearchFunc(t.progress, int32(series), compareSeries)
	if !underWay {
		return progress{}, false
	}
	return t.progress[i], true
}

// raiseEpisodes moves the scores of raised series to their openers, and raises each episode that the viewer is at.
//
// That episode is the likeliest play of all, which no model of titles can know. So for a viewer who likes their
// latest series it gets their best score, and it keeps half of that gain with each title that they have watched since.
func (r *Ranker) raiseEpisodes(t *Taste, modelled bool) {
	var episodes []Scored
	best := 0.0
	if modelled && len(t.progress) > 0 {
		best = slices.Max(t.scores)
	}
	for _, at := range t.progress {
		pilot := r.catalog.Episodes(int(at.series))[0]
		score := t.score(pilot, r.layout.Cohort[pilot])
		if rated, ok := t.ratings.find(pilot); ok && rated.Liked() && best > score {
			score += math.Ldexp(best-score, -t.ratings.countAfter(rated.Time))
		}
		if at.Title != noEpisode && score > 0 {
			episodes = append(episodes, Scored{Title: at.Title, Value: score})
		}
	}
	for _, s := range t.raised {
		series, _ := r.catalog.SeriesOf(int(s.Title))
		if _, underWay := t.progressIn(series); !underWay && r.opener(s.Title) != noEpisode {
			episodes = append(episodes, Scored{Title: r.opener(s.Title), Value: s.Value})
		}
	}
	slices.SortFunc(episodes, func(a, b Scored) int { return cmp.Compare(a.Title, b.Title) })
	t.raise(episodes)
}

// ToPlay returns the title that stands for this one in the viewer's lists: a film itself, or the episode
// of a series to play now. There is none of a series that they have finished, unless the query includes seen titles.
func (w *Window) ToPlay(title int) (now int, ok bool) {
	series, episode := w.ranker.catalog.SeriesOf(title)
	if !episode {
		return title, true
	}
	now = int(w.ranker.openers[series])
	if at, underWay := w.taste.progressIn(series); underWay && (at.Title != noEpisode || !w.query.IncludeSeen) {
		now = int(at.Title)
	}
	return now, now != noEpisode
}
