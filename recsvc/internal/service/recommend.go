package service

import (
	"cmp"
	"slices"
	"strings"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// Query is what a request may ask of a list. What it leaves out comes from the
// user's record, and then from the plan.
type Query struct {
	Count     *int               `json:"n,omitempty"`
	Device    catalog.Resolution `json:"max_resolution,omitempty"`
	Tolerance *float64           `json:"tolerance,omitempty"`
	// Site names the sites in reach, separated by commas. Without it, X and Y put
	// in reach those around that position.
	Site string   `json:"site,omitempty"`
	X    *float64 `json:"x,omitempty"`
	Y    *float64 `json:"y,omitempty"`
	// Tenant, if any, admits only that tenant's titles.
	Tenant string `json:"tenant,omitempty"`
	// Genres, if any, admits only titles with one of them.
	Genres []string `json:"genre,omitempty"`
	// Exclude leaves out titles by id. Unknown ones are ignored.
	Exclude []string `json:"exclude,omitempty"`
	// Plain asks for the best list, whatever is cached.
	Plain bool `json:"plain,omitempty"`
}

// Recommend returns a user's list. A user of whom nothing is known gets popular titles.
func (s *Service) Recommend(userID string, q Query) (Answer, error) {
	if err := catalog.CheckID(userID); err != nil {
		return Answer{}, refusal.Invalid("user", "%v", err)
	}
	snapshot, err := s.current()
	if err != nil {
		return Answer{}, err
	}
	v, err := snapshot.viewers.get(userID, func() (*viewer, error) { return snapshot.readViewer(s.store, userID) })
	if err != nil {
		return Answer{}, err
	}
	query, sites, err := snapshot.resolve(q, v.query, v.reach)
	if err != nil {
		return Answer{}, err
	}
	list := v.usual
	if q.Plain || !slices.Equal(sites, v.reach) || !snapshot.same(query, v.query) {
		list = snapshot.lister(q)(snapshot.ranker.Window(&v.taste, query), snapshot.stockOf(sites).cache)
	}
	answer := snapshot.answer(list, sites)
	answer.UserID, answer.Personalized = userID, v.taste.Personalized()
	return answer, nil
}

// lister returns the way in which a request's list is taken from its window.
func (s *snapshot) lister(q Query) func(*profiles.Window, *profiles.Cache) profiles.List {
	if q.Plain {
		return (*profiles.Window).Top
	}
	return s.list
}

// same reports whether a query has the same window as a viewer's usual one.
func (s *snapshot) same(q, usual profiles.Query) bool {
	return q.Count == usual.Count && q.Tolerance == usual.Tolerance && len(q.Genres) == 0 && q.Exclude == usual.Exclude &&
		s.catalog.Rank(q.Device) == s.catalog.Rank(usual.Device)
}

// resolve checks what a request asks, and lays it over the usual query and reach.
func (s *snapshot) resolve(q Query, query profiles.Query, usual reach) (profiles.Query, reach, error) {
	if err := checkLength("exclude", q.Exclude, maxListedTitles); err != nil {
		return query, nil, err
	}
	query.Device = cmp.Or(q.Device, query.Device)
	if q.Count != nil {
		if query.Count = *q.Count; query.Count < 1 || query.Count > plans.MaxCount {
			return query, nil, refusal.Invalid("n", "%d is not between 1 and %d", query.Count, plans.MaxCount)
		}
	}
	if q.Tolerance != nil {
		query.Tolerance = *q.Tolerance
		if err := profiles.CheckTolerance(query.Tolerance); err != nil {
			return query, nil, refusal.FieldError{Field: "tolerance", Detail: err.Error()}
		}
	}
	var err error
	if query.Genres, err = s.findGenres("genre", q.Genres); err != nil {
		return query, nil, err
	}
	hidden, err := s.hiddenFor(q.Tenant)
	if err != nil {
		return query, nil, err
	}
	query.Exclude = s.exclude(hidden, q.Exclude)
	sites, err := s.reachOf(q, usual)
	return query, sites, err
}

// exclude returns the hidden titles and those with these ids.
func (s *snapshot) exclude(hidden *roaring.Bitmap, ids []string) *roaring.Bitmap {
	if len(ids) == 0 {
		return hidden
	}
	excluded := roaring.New()
	for _, id := range ids {
		if title, ok := s.catalog.Find(id); ok {
			excluded.AddInt(title)
		}
	}
	if hidden != nil {
		excluded.Or(hidden)
	}
	return excluded
}

func (s *snapshot) findGenres(field string, names []string) (genres []int, err error) {
	const mostNamed = 30
	if err := checkLength(field, names, maxListedGenres); err != nil {
		return nil, err
	}
	for _, name := range names {
		genre, ok := s.catalog.FindGenre(name)
		if !ok {
			known := s.catalog.Genres()
			return nil, refusal.Invalid(field, "%q is not in the catalog, whose genres include: %s", name, strings.Join(known[:min(len(known), mostNamed)], ", "))
		}
		genres = append(genres, genre)
	}
	return genres, nil
}
