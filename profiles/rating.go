package profiles

import (
	"fmt"

	"github.com/recsvc/recsvc/catalog"
)

const (
	maxStars = 5
	// maxTime is the last second of the year 9999. Milliseconds given for seconds lie beyond it.
	maxTime = 253402300799
)

// Rating is a user's verdict on a title.
type Rating struct {
	UserID  string `json:"user_id"`
	TitleID string `json:"title_id"`
	// Value runs from 0 to 5 stars.
	Value float32 `json:"rating"`
	// Time is in seconds since 1970, or 0 where it is not known.
	Time int64 `json:"timestamp,omitempty"`
}

// Check reports the first field of r that is not valid.
func (r Rating) Check() error {
	if err := catalog.CheckID(r.UserID); err != nil {
		return fmt.Errorf("user_id %w", err)
	}
	if err := catalog.CheckID(r.TitleID); err != nil {
		return fmt.Errorf("title_id %w", err)
	}
	if !(r.Value >= 0 && r.Value <= maxStars) {
		return fmt.Errorf("rating %v is not between 0 and %d", r.Value, maxStars)
	}
	if r.Time < 0 || r.Time > maxTime {
		return fmt.Errorf("timestamp %d is not a time in seconds since 1970", r.Time)
	}
	return nil
}
