package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// Change is one live write. Exactly one field is set, besides Tenant, and its records have passed
// their Check. It survives JSON and reads no clock, so the same changes in the
// same order make the same data anywhere.
type Change struct {
	// AddRatings follows the rule of [Import.Rating].
	AddRatings []profiles.Rating `json:"add_ratings,omitzero"`
	// PutRating replaces the user's rating of the title, whatever their times.
	PutRating    *profiles.Rating `json:"put_rating,omitempty"`
	DeleteRating *RatingID        `json:"delete_rating,omitempty"`
	// PutTitle replaces a title and all of its renditions.
	PutTitle *catalog.Title `json:"put_title,omitempty"`
	// DeleteTitle leaves the title's ratings, which count again if it comes back.
	DeleteTitle string         `json:"delete_title,omitempty"`
	PutUser     *profiles.User `json:"put_user,omitempty"`
	// DeleteUser erases a user's record, their ratings, and their scores in every plan.
	DeleteUser string `json:"delete_user,omitempty"`
	// AddViews follows the rule of [Import.Views].
	AddViews []catalog.Views `json:"add_views,omitzero"`
	// PutNetwork replaces the whole description of the sites.
	PutNetwork *catalog.Network `json:"put_network,omitempty"`
	// Fill records what servers hold.
	Fill *FillChange `json:"fill,omitempty"`
	// Tenant, if set, has PutTitle and DeleteTitle report [ErrOtherTenant] for a stored title that is not theirs.
	Tenant string `json:"tenant,omitempty"`
}

// ErrOtherTenant refuses a change to another tenant's title.
var ErrOtherTenant = errors.New("the title is another tenant's")

// Refused reports whether a write failed for what it and the data hold, and so fails on
// every store that has the same data. Other failures are those of one machine or moment.
func Refused(err error) bool {
	return errors.Is(err, ErrOtherTenant) || errors.Is(err, ErrTooManyViews) || errors.Is(err, ErrNoPlan) || errors.Is(err, errTooLarge)
}

// RatingID names one rating.
type RatingID struct {
	UserID  string `json:"user_id"`
	TitleID string `json:"title_id"`
}

// Outcome says what a [Change] did.
type Outcome struct {
	// Existed says that what was put or deleted had been there.
	Existed bool `json:"existed"`
	// Ratings is for AddRatings.
	Ratings Count `json:"ratings,omitzero"`
	// Views is for AddViews.
	Views Count `json:"views,omitzero"`
}

// Apply makes all of a change or none. When it returns the change is durable,
// and every new [Reader] shows it.
func (s *Store) Apply(ctx context.Context, c Change) (o Outcome, err error) {
	if kinds := c.kinds(); kinds != 1 {
		return o, fmt.Errorf("a change must be of one kind, not %d", kinds)
	}
	if c.AddRatings != nil {
		o.Ratings, err = s.AddRatings(ctx, c.AddRatings)
		return o, err
	}
	if c.AddViews != nil {
		o.Views, err = s.addViews(ctx, c.AddViews)
		return o, err
	}
	err = s.write(ctx, func(d *draft) (err error) {
		o.Existed, err = c.edit(d)
		return err
	})
	if err != nil {
		return Outcome{}, fmt.Errorf("storing the change: %w", err)
	}
	return o, nil
}

func (c Change) kinds() (n int) {
	for _, set := range []bool{
		c.AddRatings != nil, c.PutRating != nil, c.DeleteRating != nil,
		c.PutTitle != nil, c.DeleteTitle != "", c.PutUser != nil, c.DeleteUser != "",
		c.AddViews != nil, c.PutNetwork != nil, c.Fill != nil,
	} {
		if set {
			n++
		}
	}
	return n
}

func (c Change) edit(d *draft) (existed bool, err error) {
	switch {
	case c.PutRating != nil:
		r := c.PutRating
		return d.setRating(RatingID{r.UserID, r.TitleID}, &verdict{r.Value, r.Time})
	case c.DeleteRating != nil:
		return d.setRating(*c.DeleteRating, nil)
	case c.Fill != nil:
		return false, d.changeFills(*c.Fill)
	case c.PutTitle != nil:
		return d.putTitle(c.Tenant, *c.PutTitle)
	case c.DeleteTitle != "":
		return d.setTitle(c.Tenant, c.DeleteTitle, nil)
	case c.PutUser != nil:
		return d.putUser(*c.PutUser)
	case c.DeleteUser != "":
		return d.eraseUser(c.DeleteUser)
	case c.PutNetwork != nil:
		return d.putNetwork(*c.PutNetwork)
	}
	return false, errors.New("the change is of no known kind")
}

// UserIDs names the users whose data the change may alter, perhaps more than once.
func (c Change) UserIDs() []string {
	switch {
	case c.PutRating != nil:
		return []string{c.PutRating.UserID}
	case c.DeleteRating != nil:
		return []string{c.DeleteRating.UserID}
	case c.PutUser != nil:
		return []string{c.PutUser.ID}
	case c.DeleteUser != "":
		return []string{c.DeleteUser}
	}
	ids := make([]string, len(c.AddRatings))
	for i, r := range c.AddRatings {
		ids[i] = r.UserID
	}
	return ids
}

// AltersCatalog reports whether the change is to a title.
func (c Change) AltersCatalog() bool { return c.PutTitle != nil || c.DeleteTitle != "" }

// putUser counts a user who has only ratings as having existed.
func (d *draft) putUser(u profiles.User) (existed bool, err error) {
	record, err := json.Marshal(u)
	if err != nil {
		return false, err
	}
	rated, err := d.reader.get(d.reader.head.ratings().key(u.ID), func([]byte) error { return nil })
	if err != nil {
		return false, err
	}
	existed, err = d.set(d.reader.head.users().key(u.ID), record)
	return existed || rated, err
}
