package records

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// MaxRatings is the most ratings that a request may bring.
const MaxRatings = 10_000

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
func (rs Records) AddRatings(ctx context.Context, tenant string, given []NewRating) (store.Count, error) {
	now, ratings := time.Now(), make([]profiles.Rating, len(given))
	for i, r := range given {
		var err error
		if ratings[i], err = r.complete(now); err != nil {
			return store.Count{}, invalidRecord(fmt.Sprintf("[%d].", i), err)
		}
		if known, err := rs.findsTitle(ctx, rs.hasTitle, tenant, r.TitleID); err != nil || !known {
			return store.Count{}, cmp.Or(err, refusal.Invalid(fmt.Sprintf("[%d].title_id", i), "%q is not in the catalog", r.TitleID))
		}
	}
	outcome, err := rs.service.Apply(ctx, store.Change{AddRatings: ratings, Now: now.Unix()})
	return outcome.Ratings, err
}

// complete checks a rating and dates it. An error begins with the field's name.
func (r NewRating) complete(now time.Time) (profiles.Rating, error) {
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
	return rating, checkNotAhead(rating.Time, now, "a rating given now")
}

// checkNotAhead refuses a timestamp that is more than a day ahead. undated says what a record without one is.
func checkNotAhead(timestamp int64, now time.Time, undated string) error {
	if timestamp <= now.Unix()+store.MostSecondsAhead {
		return nil
	}
	date := time.Unix(timestamp, 0).UTC().Format(time.RFC3339)
	return fmt.Errorf("timestamp %d is %s, which is more than a day ahead; leave it out for %s", timestamp, date, undated)
}

// PutRating adds or replaces one rating, whatever the time of the one that it
// replaces. It reports [refusal.ErrNotFound] for a title that is not in the catalog.
func (rs Records) PutRating(ctx context.Context, tenant, userID, titleID string, r NewRating) (rating profiles.Rating, created bool, err error) {
	err = cmp.Or(checkRatingID(userID, titleID), adoptID("user_id", &r.UserID, userID), adoptID("title_id", &r.TitleID, titleID))
	if err != nil {
		return rating, false, err
	}
	if rating, err = r.complete(time.Now()); err != nil {
		return rating, false, invalidRecord("", err)
	}
	if known, err := rs.findsTitle(ctx, rs.hasTitle, tenant, titleID); err != nil || !known {
		return rating, false, cmp.Or(err, noTitle(titleID))
	}
	outcome, err := rs.service.Apply(ctx, store.Change{PutRating: &rating})
	return rating, !outcome.Existed, err
}

// Rating returns one rating, or reports [refusal.ErrNotFound].
func (rs Records) Rating(tenant, userID, titleID string) (profiles.Rating, error) {
	if err := checkRatingID(userID, titleID); err != nil {
		return profiles.Rating{}, err
	}
	if covered, err := rs.covers(tenant, titleID); err != nil || !covered {
		return profiles.Rating{}, cmp.Or(err, noRating(userID, titleID))
	}
	reader := rs.store.NewReader()
	defer reader.Close()
	rating, found, err := reader.Rating(store.RatingID{UserID: userID, TitleID: titleID})
	if err == nil && !found {
		err = noRating(userID, titleID)
	}
	return rating, err
}

// DeleteRating removes one rating, or reports [refusal.ErrNotFound].
func (rs Records) DeleteRating(ctx context.Context, tenant, userID, titleID string) error {
	if err := checkRatingID(userID, titleID); err != nil {
		return err
	}
	if covered, err := rs.findsTitle(ctx, rs.covers, tenant, titleID); err != nil || !covered {
		return cmp.Or(err, noRating(userID, titleID))
	}
	outcome, err := rs.service.Apply(ctx, store.Change{DeleteRating: &store.RatingID{UserID: userID, TitleID: titleID}})
	if err == nil && !outcome.Existed {
		return noRating(userID, titleID)
	}
	return err
}

func checkRatingID(userID, titleID string) error {
	return cmp.Or(refusal.CheckID("id", userID), refusal.CheckID("title", titleID))
}

func noRating(userID, titleID string) error {
	return refusal.NotFound("user %q has not rated title %q", userID, titleID)
}

// Ratings returns a page of a user's ratings in the order of their titles' ids,
// and whether more follow. An empty afterTitleID asks for the first page, and a
// nil limit for one of the usual size. It may report [refusal.ErrNotFound].
func (rs Records) Ratings(tenant, userID, afterTitleID string, limit *int) (ratings []profiles.Rating, more bool, err error) {
	size, err := pageSize(limit)
	if err := cmp.Or(refusal.CheckID("id", userID), err); err != nil {
		return nil, false, err
	}
	reader := rs.store.NewReader()
	defer reader.Close()
	ratings, known, err := rs.ratingsOf(reader, tenant, userID, afterTitleID, size+1)
	if err == nil && !known {
		_, known, err = summarizeUser(reader, userID)
	}
	if err == nil && !known {
		err = noUser(userID)
	}
	return ratings[:min(size, len(ratings))], len(ratings) > size, err
}

// ratingsOf is [store.Reader.Ratings] for a tenant's titles.
func (rs Records) ratingsOf(reader *store.Reader, tenant, userID, afterTitleID string, limit int) (ratings []profiles.Rating, known bool, err error) {
	if tenant == "" {
		return reader.Ratings(userID, afterTitleID, limit)
	}
	all, known, err := reader.Ratings(userID, afterTitleID, math.MaxInt)
	for _, r := range all {
		if own, err := rs.hasTitle(tenant, r.TitleID); err != nil {
			return nil, false, err
		} else if own {
			ratings = append(ratings, r)
		}
		if len(ratings) == limit {
			break
		}
	}
	return ratings, known, err
}
