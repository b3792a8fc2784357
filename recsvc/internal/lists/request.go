package lists

import (
	"sync"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
)

// A request is one list in the making.
type request struct {
	*Snapshot
	user *user
	terms
}

// newRequest checks a query, and lays it over a user's usual terms.
func (s *Snapshot) newRequest(u *user, q Query) (*request, error) {
	r := &request{Snapshot: s, user: u, terms: u.usual}
	for _, apply := range rules {
		if err := apply(s, &q, &r.terms); err != nil {
			return nil, err
		}
	}
	return r, nil
}

// A source is a taste, and the ranker that scored it.
type source struct {
	ranker *profiles.Ranker
	taste  *profiles.Taste
	// cached is what the sites in reach hold, laid out for the ranker.
	cached *profiles.Cache
	// lister is the policy's way with such scores.
	lister lister
}

// fromModel returns the source of a taste that the plan's model has scored.
func (r *request) fromModel(taste *profiles.Taste) source {
	return source{ranker: r.rankers.model, taste: taste, cached: r.stockOf(r.reach).byModel, lister: r.listers.planned}
}

// fromGiven returns the source of a taste that holds a request's own scores.
func (r *request) fromGiven(taste *profiles.Taste) source {
	return source{ranker: r.rankers.given(), taste: taste, cached: r.stockOf(r.reach).byGiven(), lister: r.listers.steering}
}

// tastes are reused, since one can be as large as the catalog.
var tastes = sync.Pool{New: func() any { return new(profiles.Taste) }}

// listFor scores a profile that is only this request's, and returns its list and whether that is personalized.
func (r *request) listFor(p profiles.Profile, from func(*profiles.Taste) source) (list profiles.List, personalized bool) {
	taste := tastes.Get().(*profiles.Taste)
	defer tastes.Put(taste)
	scores := from(taste)
	scores.ranker.Score(p, taste)
	return r.list(scores), taste.Personalized()
}

// window says which of a source's titles are eligible, and which of those are within the tolerance.
func (r *request) window(scores source) *profiles.Window {
	return scores.ranker.Window(scores.taste, r.Query)
}

// list has the policy choose from the window.
func (r *request) list(scores source) profiles.List {
	take := scores.lister
	if r.plain {
		take = r.listers.plain
	}
	if !scores.taste.Personalized() && r.plan.SteersStrangersFreely() && r.Tolerance == r.user.usual.Tolerance {
		free := r.Query
		free.Tolerance = 1
		return profiles.List{Items: take(scores.ranker.Window(scores.taste, free), scores.cached).Items}
	}
	return take(r.window(scores), scores.cached)
}

// A lister is a policy's way to take a list from a window.
type lister func(*profiles.Window, *profiles.Cache) profiles.List

type listers struct {
	planned, plain lister
	// steering prefers what is cached even if the plan's policy does not, since that is all that reranking is for.
	steering lister
}

func newListers(policy joint.Policy) listers {
	steering := policy
	if !policy.Steers() {
		steering = joint.RAViR
	}
	return listers{planned: policy.Lister(), plain: joint.Blind.Lister(), steering: steering.Lister()}
}
