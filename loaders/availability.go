package loaders

import (
	"errors"
	"strings"
	"time"
)

var (
	errNotFlag = errors.New("is not true or false")
	errNotDate = errors.New("is not a date such as 2024-01-31 or 2024-01-31T20:15:00Z")
)

// flag reads an optional yes or no.
func (r *row) flag(column int) bool {
	switch strings.ToLower(r.text(column)) {
	case "true", "t", "yes", "y", "x", "1", "1.0", "1,0":
		return true
	case "false", "f", "no", "n", "0", "0.0", "0,0":
	default:
		if r.has(column) {
			r.reject(column, errNotFlag)
		}
	}
	return false
}

// start reads an optional limit of a period. It is the zero time if there is none.
func (r *row) start(column int) time.Time {
	moment, _ := r.limit(column)
	return moment
}

// end is like start, but a date alone lasts through that day.
func (r *row) end(column int) time.Time {
	moment, dateAlone := r.limit(column)
	if !dateAlone {
		return moment
	}
	if moment = moment.AddDate(0, 0, 1); moment.Year() > 9999 { // Databases write 9999-12-31 for never.
		return time.Time{}
	}
	return moment
}

func (r *row) limit(column int) (moment time.Time, dateAlone bool) {
	const year1973 = 100_000_000 // Smaller counts are years or days, not seconds.
	switch s := r.text(column); {
	case !r.has(column) || s == "0":
		return time.Time{}, false
	case countPattern.MatchString(ungroup(s)):
		seconds := r.time(column)
		if seconds == 0 {
			return time.Time{}, false
		} else if seconds < year1973 {
			r.reject(column, errNotDate)
		}
		return time.Unix(seconds, 0).UTC(), false
	default:
		moment, err := r.moment(column)
		// Without its offset, the start of 1970 in another time zone falls later on that day.
		if isZeroDate(s, moment, err) || err == nil && moment.Year() == 1970 && moment.YearDay() == 1 {
			return time.Time{}, false
		} else if err != nil {
			r.reject(column, err)
		}
		return moment.UTC(), !strings.Contains(s, ":")
	}
}
