package profiles

import (
	"errors"
	"fmt"

	"github.com/recsvc/recsvc/catalog"
)

const (
	// maxPlaySeconds is a year, which only a figure in another unit passes.
	maxPlaySeconds  = 366 * 24 * 60 * 60
	maxPlayPosition = 1_000_000
)

// Play is one viewing of a title by a user. The user, the title and the time identify it.
type Play struct {
	UserID  string `json:"user_id"`
	TitleID string `json:"title_id"`
	// Time is when the play began, in seconds since 1970.
	Time int64 `json:"timestamp"`
	// Seconds is how long it lasted. Without it, the play counts as finished.
	Seconds *int32 `json:"seconds,omitempty"`
	// Resolution and Site are those at which it was played, if they are known.
	Resolution catalog.Resolution `json:"resolution,omitempty"`
	Site       string             `json:"site,omitempty"`
	// ListID names the list that led to the play, and Position its place there, from 1.
	ListID   string `json:"list_id,omitempty"`
	Position int    `json:"position,omitempty"`
}

// Check reports the first field of p that is not valid.
func (p Play) Check() error {
	if err := catalog.CheckID(p.UserID); err != nil {
		return fmt.Errorf("user_id %w", err)
	}
	if err := catalog.CheckID(p.TitleID); err != nil {
		return fmt.Errorf("title_id %w", err)
	}
	switch {
	case p.Time <= 0 || p.Time > maxTime:
		return fmt.Errorf("timestamp %d is not a time in seconds since 1970", p.Time)
	case p.Seconds != nil && (*p.Seconds < 0 || *p.Seconds > maxPlaySeconds):
		return fmt.Errorf("seconds %d is not between 0 and %d", *p.Seconds, maxPlaySeconds)
	case p.Position < 0 || p.Position > maxPlayPosition:
		return fmt.Errorf("position %d is not between 1 and %d", p.Position, maxPlayPosition)
	case p.Position > 0 && p.ListID == "":
		return errors.New("position is a place in a list, so it needs a list_id")
	}
	if err := checkOptionalID(p.Site); err != nil {
		return fmt.Errorf("site %w", err)
	}
	if err := checkOptionalID(p.ListID); err != nil {
		return fmt.Errorf("list_id %w", err)
	}
	return nil
}

func checkOptionalID(id string) error {
	if id == "" {
		return nil
	}
	return catalog.CheckID(id)
}

// Played is one play in a user's log, with the title given by its number in a catalog.
type Played struct {
	Title int32
	// Seconds is negative if the play's length is not known.
	Seconds int32
	Time    int64
	// Resolution and Site are as in a [Play].
	Resolution catalog.Resolution
	Site       string
	// Prompted says that a list led to the play.
	Prompted bool
}

// GivenUp reports whether the play ended within moments.
func (p Played) GivenUp() bool {
	const moments = 120
	return p.Seconds >= 0 && p.Seconds < moments
}
