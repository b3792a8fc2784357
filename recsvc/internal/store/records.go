package store

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// Records receives everything that an import can store but the sites, one record at a time.
// A kind whose func is nil is not read, and an error from a func ends the scan.
type Records struct {
	Title     func(catalog.Title) error
	Rendition func(titleID string, r catalog.Rendition) error
	User      func(profiles.User) error
	Rating    func(profiles.Rating) error
	Views     func(catalog.Views) error
}

// Scan passes the reader's records to visit, the renditions and ratings of unknown
// titles among them. It holds one title's or one user's records at a time.
func (r *Reader) Scan(ctx context.Context, visit Records) (err error) {
	if visit.Title != nil || visit.Rendition != nil {
		err = r.each(ctx, r.head.titles(), visit.scanTitle)
	}
	if err == nil && visit.User != nil {
		err = r.each(ctx, r.head.users(), visit.scanUser)
	}
	if err == nil && visit.Rating != nil {
		err = r.each(ctx, r.head.ratings(), visit.scanRatings)
	}
	if err == nil && visit.Views != nil {
		err = r.EachViews(ctx, visit.scanViews)
	}
	return err
}

func (visit Records) scanViews(_ string, rows []catalog.Views) error {
	for _, v := range rows {
		if err := visit.Views(v); err != nil {
			return err
		}
	}
	return nil
}

func (visit Records) scanTitle(id string, record []byte) (err error) {
	var stored storedTitle
	if err := json.Unmarshal(record, &stored); err != nil {
		return fmt.Errorf("reading title %q: %w", id, err)
	}
	if visit.Title != nil && !stored.Awaited {
		err = visit.Title(stored.Title)
	}
	for _, r := range stored.Renditions {
		if err == nil && visit.Rendition != nil {
			err = visit.Rendition(id, r)
		}
	}
	return err
}

func (visit Records) scanUser(id string, record []byte) error {
	var user profiles.User
	if err := json.Unmarshal(record, &user); err != nil {
		return fmt.Errorf("reading user %q: %w", id, err)
	}
	return visit.User(user)
}

func (visit Records) scanRatings(userID string, record []byte) error {
	for len(record) > 0 {
		titleID, v, rest, ok := cutRating(record)
		if !ok {
			return fmt.Errorf("reading the ratings of user %q: %w", userID, errDamaged)
		}
		if err := visit.Rating(profiles.Rating{UserID: userID, TitleID: string(titleID), Value: v.value, Time: v.time}); err != nil {
			return err
		}
		record = rest
	}
	return nil
}
