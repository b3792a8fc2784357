package service

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// MaxRatings is the most ratings that a request may bring.
const MaxRatings = 10_000

const defaultPageRatings, maxPageRatings = 100, 1000

// NewRating is a rating as a request gives it.
type NewRating struct {
	UserID  string `json:"user_id"`
	TitleID string `json:"title_id"`
	// Value is required.
	Value *float32 `json:"rating"`
	// Time is now if it is left out.
	Time *int64 `json:"timestamp"`
}

// AddRatings stores all of the ratings or none. When it returns they are
// durable, and their users' next lists reflect them.
func (s *Service) AddRatings(ctx context.Context, given []NewRating) (store.Count, error) {
	snapshot, err := s.current()
	if err != nil {
		return store.Count{}, err
	}
	titles, now := snapshot.catalog, time.Now()
	ratings := make([]profiles.Rating, len(given))
	for i, r := range given {
		var err error
		if ratings[i], err = r.complete(titles, now); err != nil {
			field, cause, _ := strings.Cut(err.Error(), " ")
			return store.Count{}, Invalid(fmt.Sprintf("[%d].%s", i, field), "%s", cause)
		}
	}
	count, err := s.store.AddRatings(ctx, ratings)

	// The snapshot is loaded again, since one that came in during the write may
	// have read these users before it. Any later one reads them after it.
	viewers := s.snapshot.Load().viewers
	for _, r := range ratings {
		viewers.forget(r.UserID)
	}
	return count, err
}

// complete checks a rating and dates it. An error begins with the field's name.
func (r NewRating) complete(titles *catalog.Catalog, now time.Time) (profiles.Rating, error) {
	rating := profiles.Rating{UserID: r.UserID, TitleID: r.TitleID, Time: now.Unix()}
	if r.Value == nil {
		return rating, errors.New("rating is required: a number from 0 to 5")
	}
	rating.Value = *r.Value
	if r.Time != nil {
		rating.Time = *r.Time
	}
	if err := rating.Check(); err != nil {
		return rating, err
	}
	if _, known := titles.Find(r.TitleID); !known {
		return rating, fmt.Errorf("title_id %q is not in the catalog", r.TitleID)
	}
	return rating, nil
}

// Ratings returns a page of a user's ratings in the order of their titles' ids,
// and whether more follow. An empty afterTitleID asks for the first page, and a
// nil limit for one of the usual size. It may report [ErrNotFound].
func (s *Service) Ratings(userID, afterTitleID string, limit *int) (ratings []profiles.Rating, more bool, err error) {
	if err := catalog.CheckID(userID); err != nil {
		return nil, false, Invalid("id", "%v", err)
	}
	size := defaultPageRatings
	if limit != nil {
		size = *limit
	}
	if size < 1 || size > maxPageRatings {
		return nil, false, Invalid("limit", "%d is not between 1 and %d", size, maxPageRatings)
	}
	view := s.store.View()
	defer view.Close()
	ratings, known, err := view.Ratings(userID, afterTitleID, size+1)
	if err == nil && !known {
		_, known, err = view.User(userID)
	}
	if err == nil && !known {
		err = refuse(ErrNotFound, "nothing is stored of user %q", userID)
	}
	return ratings[:min(size, len(ratings))], len(ratings) > size, err
}
