package loaders

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"
)

var (
	errNotTime     = errors.New("is not a time such as 1700000000, 2024-01-31 or 2024-01-31T20:15:00Z")
	errDayOrMonth  = errors.New("is ambiguous: the day or the month may come first; write it as 2024-01-31")
	errShortYear   = errors.New("is ambiguous: its year has two digits; write it as 2024-01-31")
	errDateNumber  = errors.New("is ambiguous: it looks like a date saved as a number, not like seconds since 1970; write it as 2024-01-31")
	errBeforeEpoch = errors.New("is before 1970")

	countPattern       = regexp.MustCompile(`^(\d{1,19})(?:[.,]\d+)?$`)
	numericDatePattern = regexp.MustCompile(`^(\d{1,4})([-/.])(\d{1,2})[-/.](\d{1,4})(?:(?:T|,? +)(.+))?$`)
	wordDatePattern    = regexp.MustCompile(`^(?:[A-Z]+, )?(\d{1,2}[ -][A-Z]+[ -]\d{4}|[A-Z]+ \d{1,2},? \d{4})(?:,? +(.+))?$`)

	wordDateLayouts = []string{"2 Jan 2006", "2 January 2006", "Jan 2 2006", "January 2 2006"}
	clockLayouts    = []string{
		"15:04:05", "15:04:05Z07:00", "15:04:05Z0700", "15:04:05Z07", "15:04", "15:04Z07:00", "3:04:05PM", "3:04PM",
	}
)

// time reads an optional moment, as seconds since 1970.
func (r *row) time(column int) int64 {
	s := r.text(column)
	count, isCount := parseDigits(s)
	if !isCount {
		if !r.has(column) {
			return 0
		}
		m := countPattern.FindStringSubmatch(ungroup(s))
		if m == nil {
			return r.date(column)
		}
		count, _ = strconv.ParseInt(m[1], 10, 64) // Too large a count is refused below.
	}
	// Only a column's first value is suspect: small counts may well pass through these ranges.
	if !r.timed && isDateNumber(count) {
		r.reject(column, errDateNumber)
		return 0
	}
	r.timed = true
	const year2200, year5138 = 7_258_118_400, 100_000_000_000
	for count >= year5138 { // milli-, micro- or nanoseconds
		count /= 1000
	}
	if count >= year2200 {
		r.reject(column, errNotTime)
	}
	return count
}

// isDateNumber reports a spreadsheet's count of days, from 1982 to 2064, or a date such as 20240131.
func isDateNumber(n int64) bool {
	_, err := time.Parse("20060102", strconv.FormatInt(n, 10))
	return n >= 30_000 && n < 60_000 || err == nil && n >= 1970_01_01 && n < 2100_01_01
}

func (r *row) date(column int) int64 {
	moment, err := parseMoment(r.text(column))
	if err != nil {
		r.reject(column, err)
	} else if moment.Unix() < 0 {
		r.reject(column, errBeforeEpoch)
	}
	return moment.Unix()
}

// parseMoment reads a date and perhaps a time of day, in UTC unless it gives an offset.
func parseMoment(s string) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, time.DateTime, time.DateOnly} {
		if len(s) >= len(time.DateOnly) && s[4] == '-' {
			if moment, err := time.Parse(layout, s); err == nil {
				return moment, nil
			}
		}
	}
	if exponentPattern.MatchString(s) {
		return time.Time{}, errExponent
	}
	s = strings.ToUpper(strings.Join(strings.Fields(s), " "))
	day, clock, err := time.Time{}, "", errNotTime
	if m := numericDatePattern.FindStringSubmatch(s); m != nil {
		day, err = parseNumericDate(m[1], m[3], m[4], m[2])
		clock = m[5]
	} else if m := wordDatePattern.FindStringSubmatch(s); m != nil {
		day, err = parseAny(wordDateLayouts, strings.NewReplacer("-", " ", ",", "").Replace(m[1]))
		clock = m[2]
	}
	if err != nil || clock == "" {
		return day, err
	}
	clock = strings.TrimSuffix(strings.TrimSuffix(strings.ReplaceAll(clock, " ", ""), "UTC"), "GMT")
	t, err := parseAny(clockLayouts, clock)
	return time.Date(day.Year(), day.Month(), day.Day(), t.Hour(), t.Minute(), t.Second(), 0, t.Location()), err
}

// parseNumericDate reads three numbers, if only one order of them makes a date.
// With points, as in 01.02.2024, the day always comes first.
func parseNumericDate(a, b, c, mark string) (time.Time, error) {
	date := a + " " + b + " " + c
	switch {
	case len(a) == 4:
		return parseAny([]string{"2006 1 2"}, date)
	case len(c) == 2:
		return time.Time{}, errShortYear
	case mark == ".":
		return parseAny([]string{"2 1 2006"}, date)
	}
	dayFirst, dayErr := parseAny([]string{"2 1 2006"}, date)
	monthFirst, monthErr := parseAny([]string{"1 2 2006"}, date)
	switch {
	case dayErr != nil:
		return monthFirst, monthErr
	case monthErr == nil && !dayFirst.Equal(monthFirst):
		return time.Time{}, errDayOrMonth
	}
	return dayFirst, nil
}

func parseAny(layouts []string, s string) (time.Time, error) {
	for _, layout := range layouts {
		if t, err := time.ParseInLocation(layout, s, time.UTC); err == nil {
			return t, nil
		}
	}
	return time.Time{}, errNotTime
}
