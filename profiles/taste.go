package profiles

import "slices"

// Taste is a profile as a model has scored it. Once filled by [Ranker.Score], it
// may be shared among goroutines.
type Taste struct {
	scores      []float64 // by cohort
	raised      []Scored  // by rising title; see [raisingModel]
	mayBeRaised sieve
	// order is empty, or has cohorts by their [band].
	order []uint32
	known bool // whether any score is above 0

	// listed takes the place of scores and raised if byList is set; see [Ranking].
	listed Ranking
	byList bool

	// short is set if the scores are only those of a shortlist, and the others are 0.
	short *Shortlist

	ratings  History    // pooled
	progress []progress // by rising series
}

// Score fills t with the taste of a profile, and reuses the memory that t has.
// The profile must pass [Profile.Check] for r's catalog.
func (r *Ranker) Score(p Profile, t *Taste) {
	r.recall(p, t)
	p.Ratings, p.Scores = t.ratings, poolScores(r.catalog, p.Scores)
	t.scores = slices.Grow(t.scores, r.layout.Cohorts)[:r.layout.Cohorts]
	if model, ok := r.model.(raisingModel); ok {
		t.raise(model.scoreAndRaise(p, t.scores, t.raised))
	} else {
		r.model.Score(p, t.scores)
	}
	t.known = slices.ContainsFunc(t.scores, func(score float64) bool { return score > 0 })
	if t.known && r.catalog.NumSeries() > 0 {
		r.raiseEpisodes(t, len(p.Scores) == 0)
	}
}

// recall empties t, and fills in what the viewer has seen.
func (r *Ranker) recall(p Profile, t *Taste) {
	if !slices.IsSortedFunc(p.Ratings, compareTitles) {
		p.Ratings = slices.SortedStableFunc(slices.Values(p.Ratings), compareTitles)
	}
	*t = Taste{
		scores: t.scores[:0], raised: t.raised[:0], order: t.order[:0],
		ratings: p.Ratings.Pooled(r.catalog), progress: appendProgress(t.progress[:0], r.catalog, p, r.onOffer),
	}
	if len(p.Scores) > 0 {
		r.followCandidates(p, t)
	}
}

// Personalized reports whether the model could say anything of the profile.
// If not, its windows are ranked by past views.
func (t *Taste) Personalized() bool { return t.known }
