package store

import (
	"context"
	"errors"
	"fmt"
	"reflect"

	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// ErrOtherTenant refuses a change to another tenant's title.
var ErrOtherTenant = errors.New("the title is another tenant's")

// Refused reports whether a write failed for what it and the data hold, and so fails on
// every store that has the same data. Other failures are those of one machine or moment.
func Refused(err error) bool {
	return errors.Is(err, ErrOtherTenant) || errors.Is(err, ErrTooManyViews) || errors.Is(err, ErrNoPlan) ||
		errors.Is(err, errLogCounted) || errors.Is(err, refusal.ErrTooLarge)
}

// RatingID names one rating.
type RatingID struct {
	UserID  string `json:"user_id"`
	TitleID string `json:"title_id"`
}

// Apply makes all of a change or none. When it returns the change is durable,
// and every new [Reader] shows it.
func (s *Store) Apply(ctx context.Context, c Change) (o Outcome, err error) {
	if kinds := c.kinds(); kinds != 1 {
		return o, fmt.Errorf("a change must be of one kind, not %d", kinds)
	}
	a := c.action()
	if a == nil {
		return o, errors.New("the change is of no known kind")
	}
	return a.apply(ctx, s)
}

// kinds counts the fields that are set, besides Tenant, Now and PlayVerdicts.
func (c Change) kinds() (n int) {
	c.Tenant = ""
	c.Now = 0
	c.PlayVerdicts = nil
	fields := reflect.ValueOf(c)
	for i := range fields.NumField() {
		if !fields.Field(i).IsZero() {
			n++
		}
	}
	return n
}

// An action is what a [Change] does.
type action struct {
	apply func(context.Context, *Store) (Outcome, error)
	// userIDs names the users whose data it may alter.
	userIDs []string
}

// editing returns the action that makes one edit, in one transaction.
func editing(edit func(*draft) (existed bool, err error), userIDs ...string) *action {
	apply := func(ctx context.Context, s *Store) (o Outcome, err error) {
		err = s.write(ctx, func(d *draft) (err error) {
			o.Existed, err = edit(d)
			return err
		})
		if err != nil {
			return Outcome{}, fmt.Errorf("storing the change: %w", err)
		}
		return o, nil
	}
	return &action{apply, userIDs}
}

// action returns nil if nothing in the store takes the change.
func (c Change) action() *action {
	if c.Fill != nil {
		return editing(func(d *draft) (bool, error) { return false, d.changeFills(*c.Fill) })
	}
	for _, collection := range collections {
		if a := collection.action(c); a != nil {
			return a
		}
	}
	return nil
}

// UserIDs names the users whose data the change may alter, perhaps more than once.
func (c Change) UserIDs() []string {
	if a := c.action(); a != nil {
		return a.userIDs
	}
	return nil
}
