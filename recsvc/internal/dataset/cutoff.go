package dataset

import "github.com/recsvc/recsvc/catalog"

const secondsInDay = 24 * 60 * 60

// DayOf returns the day, in UTC, of a time in seconds since 1970.
func DayOf(time int64) catalog.Day { return catalog.Day(time / secondsInDay) }

// StartOf returns the first second of a day in UTC.
func StartOf(day catalog.Day) int64 { return int64(day) * secondsInDay }

// A cutoff is the first day of which a dataset knows nothing.
type cutoff catalog.Day

const noCutoff cutoff = 0

// hides reports whether an event is left out. One without a time counts as the earliest.
func (c cutoff) hides(time int64) bool {
	return c != noCutoff && time >= StartOf(catalog.Day(c))
}
