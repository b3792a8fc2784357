package lists

import (
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// A request is one list in the making.
type request struct {
	*Snapshot
	user *user
	terms
	// continues marks a request for titles to continue.
	continues bool
	// doubted says that a shortlist may not have been enough for some row.
	doubted bool
}

// newRequest checks a query, and lays it over a user's usual terms.
func (s *Snapshot) newRequest(u *user, q Query) (*request, error) {
	r := &request{Snapshot: s, user: u, terms: u.usual}
	return r, r.apply(&q)
}

func (r *request) apply(q *Query) error {
	for _, apply := range rules {
		if err := apply(r.Snapshot, q, &r.terms); err != nil {
			return err
		}
	}
	return nil
}

// requestFor is newRequest for the user that a query string names, if it names one.
func (s *Snapshot) requestFor(userID string, q Query) (*request, error) {
	if userID != "" {
		if err := refusal.CheckID("user", userID); err != nil {
			return nil, err
		}
	}
	u, err := s.user(userID)
	if err != nil {
		return nil, err
	}
	return s.newRequest(u, q)
}

// A source is a taste, and the policy's way with its scores.
type source struct {
	taste  *profiles.Taste
	lister lister
}

// fromModel returns the source of a taste that the plan's model has scored.
func (r *request) fromModel(taste *profiles.Taste) source {
	return source{taste: taste, lister: r.listers.planned}
}

// fromRanking returns the source in which a ranking takes the model's place.
func (r *request) fromRanking(ranking profiles.Ranking, p profiles.Profile) source {
	taste := new(profiles.Taste)
	r.ranker.ScoreBy(ranking, p, taste)
	return source{taste: taste, lister: r.listers.planned}
}

// history is the user's profile without another recommender's scores, which would choose their episodes.
func (r *request) history() profiles.Profile {
	p := r.user.profile
	p.Scores = nil
	return p
}

// unranked returns a window that only says which titles are eligible, and so costs next to nothing.
func (r *request) unranked(scores source) *profiles.Window {
	q := r.Query
	q.Count = 0
	return r.ranker.Window(scores.taste, q)
}

// row has the policy choose from the window for a query.
func (r *request) row(scores source, q profiles.Query) profiles.List {
	take, cached := scores.lister, r.stockOf(r.reach).laidOut
	if !scores.taste.Personalized() && r.plan.SteersStrangersFreely() && q.Tolerance == r.user.usual.Tolerance {
		q.Tolerance = 1
		return profiles.List{Items: take(r.ranker.Window(scores.taste, q), cached).Items}
	}
	window := r.ranker.Window(scores.taste, q)
	list := take(window, cached)
	r.doubted = r.doubted || !window.Exact()
	return list
}

// A lister is a policy's way to take a list from a window.
type lister func(*profiles.Window, *profiles.Cache) profiles.List

type listers struct {
	planned lister
	// steering prefers what is cached even if the plan's policy does not, since that is all that reranking is for.
	steering lister
}

func newListers(policy joint.Policy) listers {
	steering := policy
	if !policy.Steers() {
		steering = joint.RAViR
	}
	return listers{planned: policy.Lister(), steering: steering.Lister()}
}
