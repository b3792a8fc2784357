package lists

import (
	"cmp"
	"slices"
	"sync"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// rankings are what a plan knows of titles, whoever the viewer is.
type rankings struct {
	*plans.Related
	// mostRated has every title, the most rated first. Each counts one user more, so that none scores 0.
	mostRated []profiles.Scored
	// popular is mostRated as a ranking. It fills up the others, so that they have every title.
	popular profiles.Ranking
	// trending is for all sites together, and trendingAt by the name of each site that has plays.
	trending   profiles.Ranking
	trendingAt map[string]profiles.Ranking
	// similar caches, by a title's id, the titles that are like it.
	similar cache[[]profiles.Scored]
}

func newRankings(related *plans.Related, ranker *profiles.Ranker) *rankings {
	known := &rankings{Related: related, trendingAt: map[string]profiles.Ranking{}, similar: newSimilarCache()}
	for title, raters := range related.Raters {
		known.mostRated = append(known.mostRated, profiles.Scored{Title: int32(title), Value: float64(raters + 1)})
	}
	slices.SortStableFunc(known.mostRated, func(a, b profiles.Scored) int { return cmp.Compare(b.Value, a.Value) })
	known.popular = ranker.NewRanking(known.mostRated)
	known.trending = ranker.NewRanking(related.Trending).FilledUp(known.popular)
	for site, plays := range related.TrendingAt {
		known.trendingAt[site] = ranker.NewRanking(plays).FilledUp(known.trending)
	}
	return known
}

// lazyRankings reads a plan's rankings when they are first asked for, and again after a failure.
type lazyRankings struct {
	mu     sync.Mutex
	known  *rankings
	stored *lazyRelated
}

func (l *lazyRankings) get(s *Snapshot) (*rankings, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.known != nil {
		return l.known, nil
	}
	stored, err := l.stored.get(s)
	if err != nil {
		return nil, err
	}
	l.known = newRankings(stored.In(s.catalog), s.whole)
	return l.known, nil
}

// lazyRelated keeps what the rankings are made from, so that they are not read again when the titles are renumbered.
type lazyRelated struct {
	mu    sync.Mutex
	known *plans.RelatedByID
}

func (l *lazyRelated) get(s *Snapshot) (known *plans.RelatedByID, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.known == nil {
		reader := s.store.NewReader()
		defer reader.Close()
		l.known, err = s.plan.RelatedByID(reader)
	}
	return l.known, err
}
