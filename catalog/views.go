package catalog

import (
	"fmt"
	"time"
)

// Day is a date, counted in days since 1970.
type Day int32

const secondsInDay = 24 * 60 * 60

// DayOf returns a time's date in its own zone.
func DayOf(t time.Time) Day {
	year, month, day := t.Date()
	return Day(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / secondsInDay)
}

// String returns the form "2006-01-02".
func (d Day) String() string { return time.Unix(int64(d)*secondsInDay, 0).UTC().Format(time.DateOnly) }

// MarshalText writes the form "2006-01-02".
func (d Day) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads the form "2006-01-02".
func (d *Day) UnmarshalText(text []byte) error {
	t, err := time.Parse(time.DateOnly, string(text))
	if err != nil {
		return fmt.Errorf("%q is not a date such as 2024-12-31", text)
	}
	*d = DayOf(t)
	return nil
}

func (d Day) check() error {
	const lastDay = 2932896 // the end of the year 9999
	if d <= 0 || d > lastDay {
		return fmt.Errorf("date is missing, or not after %s", Day(0))
	}
	return nil
}

// Views counts a title's plays in one region on one day.
type Views struct {
	TitleID string `json:"title_id"`
	Day     Day    `json:"date"`
	Region  string `json:"region"`
	Count   int64  `json:"views"`
	// Resolution is 0 where the plays are not told apart by it.
	Resolution Resolution `json:"resolution,omitempty"`
}

// Check reports the first field of v that is not valid.
func (v Views) Check() error {
	const mostViews = 1e12
	if err := CheckID(v.TitleID); err != nil {
		return fmt.Errorf("title_id %w", err)
	}
	if err := CheckID(v.Region); err != nil {
		return fmt.Errorf("region %w", err)
	}
	if err := v.Day.check(); err != nil {
		return err
	}
	if v.Count < 0 || v.Count > mostViews {
		return fmt.Errorf("views %d is not between 0 and %d", v.Count, int64(mostViews))
	}
	return nil
}
