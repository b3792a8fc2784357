package lists

import (
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// A Relation is a way in which titles are related to one. The empty one is [CoWatching].
type Relation string

const (
	// CoWatching relates the titles that others liked after it.
	CoWatching Relation = "co_watching"
	// Similarity relates the titles that the model takes to be like it.
	Similarity Relation = "similarity"
)

func (by Relation) check() error {
	if by != "" && by != CoWatching && by != Similarity {
		return refusal.Invalid("by", "%.64q is not %s or %s", by, CoWatching, Similarity)
	}
	return nil
}

// relatives returns the titles that are related to one, the closest first. The result must not be changed.
func (r *request) relatives(known *rankings, title int, by Relation) []profiles.Scored {
	pilot := r.catalog.Pilot(title)
	if by == Similarity {
		similar, _ := known.similar.get(r.catalog.Titles()[pilot].ID, func() ([]profiles.Scored, error) { // This load cannot fail.
			return r.whole.Similar(pilot, plans.MaxCount), nil
		})
		return similar
	}
	successors := make([]profiles.Scored, len(known.Successors[pilot]))
	for i, next := range known.Successors[pilot] {
		successors[i] = profiles.Scored{Title: next.Title, Value: float64(next.Users)}
	}
	return successors
}

func newSimilarCache() cache[[]profiles.Scored] {
	const budget, fixedBytes, scoreBytes = 32 << 20, 128, 16
	return newCache(budget, func(similar []profiles.Scored) int { return fixedBytes + scoreBytes*cap(similar) })
}

// relatedRow is the list of the titles related to one, as the policy takes it within the tolerance.
// It is empty if the catalog lacks the title, so that one stale id does not cost an app its whole page.
func (r *request) relatedRow(titleID string, by Relation) (Answer, error) {
	title, ok := r.FindTitle(r.tenant, titleID)
	if !ok {
		r.unknown = append(r.unknown, titleID)
		return r.answer(profiles.List{}, false), nil
	}
	known, err := r.rankings.get(r.Snapshot)
	if err != nil {
		return Answer{}, err
	}
	r.Exclude = copyOf(r.Exclude)
	r.leaveOut(r.Exclude, title)
	ranking := r.ranker.NewRanking(r.relatives(known, title, by)).FilledUp(known.popular)
	return r.answer(r.list(r.fromRanking(ranking, r.history())), false), nil
}
