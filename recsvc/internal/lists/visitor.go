package lists

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"github.com/recsvc/recsvc/profiles"
)

// Visit asks for a list for someone who need not be a stored user.
type Visit struct {
	// UserID, if given, adds what is stored of that user.
	UserID string `json:"user_id,omitempty"`
	// LikedTitles count as top ratings, made just now. They are not stored.
	LikedTitles []string `json:"liked_titles,omitempty"`
	LikedGenres []string `json:"liked_genres,omitempty"`
	Query
}

// tastes are reused, since one can be as large as the catalog.
var tastes = sync.Pool{New: func() any { return new(profiles.Taste) }}

// RecommendVisit returns a list for a visitor's likes. It reports the titles that it does not know.
func (s *Snapshot) RecommendVisit(visit Visit) (Answer, error) {
	u, err := s.optionalUser(visit.UserID)
	if err != nil {
		return Answer{}, err
	}
	r, err := s.newRequest(u, visit.Query)
	if err != nil {
		return Answer{}, err
	}
	profile, unknown, err := r.withLikes(visit)
	if err != nil {
		return Answer{}, err
	}
	taste := tastes.Get().(*profiles.Taste)
	defer tastes.Put(taste)
	r.ranker.Score(profile, taste)
	answer := r.answer(r.list(r.fromModel(taste)), taste.Personalized())
	answer.Unknown = distinct(append(unknown, answer.Unknown...))
	return answer, nil
}

// withLikes returns the user's profile with a visit's likes added, and the ids that it does not know.
func (r *request) withLikes(visit Visit) (p profiles.Profile, unknown []string, err error) {
	const topRating = 5
	p = r.user.profile
	if p.Genres, err = r.findGenres("liked_genres", visit.LikedGenres); err != nil {
		return p, nil, err
	}
	if err := checkLength("liked_titles", visit.LikedTitles, maxListedTitles); err != nil {
		return p, nil, err
	}
	var liked profiles.History
	for _, id := range visit.LikedTitles {
		if title, ok := r.FindTitle(r.tenant, id); ok {
			liked = append(liked, profiles.Rated{Title: int32(title), Value: topRating, Time: time.Now().Unix()})
		} else {
			unknown = append(unknown, id)
		}
	}
	// A like comes first, and so replaces a stored rating of the same title.
	ratings := slices.Concat(liked, p.Ratings)
	slices.SortStableFunc(ratings, func(a, b profiles.Rated) int { return cmp.Compare(a.Title, b.Title) })
	p.Ratings = slices.CompactFunc(ratings, func(a, b profiles.Rated) bool { return a.Title == b.Title })
	return p, unknown, nil
}
