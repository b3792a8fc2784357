package service

import (
	"cmp"
	"slices"

	"github.com/recsvc/recsvc/profiles"
)

// Visit asks for a list for someone who need not be a user.
type Visit struct {
	// UserID, if given, adds what is stored of that user.
	UserID string `json:"user_id,omitempty"`
	// LikedTitles count as top ratings, made just now. They are not stored.
	LikedTitles []string `json:"liked_titles,omitempty"`
	LikedGenres []string `json:"liked_genres,omitempty"`
	Query
}

// RecommendVisit returns a list for a visitor's likes. It reports the titles that it does not know.
func (s *Service) RecommendVisit(visit Visit) (Answer, error) {
	snapshot, err := s.current()
	if err != nil {
		return Answer{}, err
	}
	v, err := snapshot.optionalUser(s.store, visit.UserID)
	if err != nil {
		return Answer{}, err
	}
	if v.profile.Genres, err = snapshot.findGenres("liked_genres", visit.LikedGenres); err != nil {
		return Answer{}, err
	}
	if err := checkLength("liked_titles", visit.LikedTitles, maxListedTitles); err != nil {
		return Answer{}, err
	}
	var liked profiles.History
	var unknown []string
	for _, id := range visit.LikedTitles {
		const topRating, justNow = 5, 1 << 62
		if title, ok := snapshot.findTitle(visit.Tenant, id); ok {
			liked = append(liked, profiles.Rated{Title: int32(title), Value: topRating, Time: justNow})
		} else {
			unknown = append(unknown, id)
		}
	}
	ratings := append(liked, v.profile.Ratings...)
	slices.SortStableFunc(ratings, func(a, b profiles.Rated) int { return cmp.Compare(a.Title, b.Title) })
	v.profile.Ratings = slices.CompactFunc(ratings, func(a, b profiles.Rated) bool { return a.Title == b.Title })

	query, sites, err := snapshot.resolve(visit.Query, v.query, v.reach)
	if err != nil {
		return Answer{}, err
	}
	var taste profiles.Taste
	snapshot.ranker.Score(v.profile, &taste)
	answer := snapshot.answer(snapshot.lister(visit.Query)(snapshot.ranker.Window(&taste, query), snapshot.stockOf(sites).cache), sites)
	answer.UserID, answer.Personalized, answer.Unknown = visit.UserID, taste.Personalized(), distinct(unknown)
	return answer, nil
}
