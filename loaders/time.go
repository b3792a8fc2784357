package loaders

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

var (
	errNotTime     = errors.New("is not a time such as 1700000000, 2024-01-31 or 2024-01-31T20:15:00Z")
	errDayOrMonth  = errors.New("is ambiguous: the day or the month may come first; give --date-order mdy or --date-order dmy")
	errShortYear   = errors.New("is ambiguous: its year has two digits; write it as 2024-01-31")
	errDateNumber  = errors.New("is ambiguous: it looks like a date saved as a number, not like seconds since 1970; write it as 2024-01-31")
	errBeforeEpoch = errors.New("is before 1970")
	errFuture      = errors.New("is more than a day in the future")

	countPattern = regexp.MustCompile(`^(\d{1,19})(?:[.,](\d+))?$`)
	// zeroDatePattern matches MySQL's "no date", and year 1 in seconds or milliseconds since 1970.
	zeroDatePattern    = regexp.MustCompile(`^(0000-00-00([ T]00:00(:00(\.0+)?)?Z?)?|00[/.]00[/.]0000|-62135596800(000)?)$`)
	numericDatePattern = regexp.MustCompile(`^(\d{1,4})([-/.])(\d{1,2})[-/.](\d{1,4})(?:(?:T|,? +)(.+))?$`)
	wordDatePattern    = regexp.MustCompile(`^(?:[A-Z]+, )?(\d{1,2}[ -][A-Z]+[ -]\d{4}|[A-Z]+ \d{1,2},? \d{4})(?:,? +(.+))?$`)

	wordDateLayouts = []string{"2 Jan 2006", "2 January 2006", "Jan 2 2006", "January 2 2006"}
	clockLayouts    = []string{
		"15:04:05", "15:04:05Z07:00", "15:04:05Z0700", "15:04:05Z07", "15:04", "15:04Z07:00", "3:04:05PM", "3:04PM",
	}
)

// time reads an optional moment, as seconds since 1970. It is 0 if it is not given.
func (r *row) time(column int) int64 { return r.instant(column).seconds }

// instant is a time since 1970.
type instant struct{ seconds, nanos int64 }

// instant is like time, but keeps the fraction of a second.
func (r *row) instant(column int) instant {
	s := r.text(column)
	count, isCount := parseDigits(s)
	var nanos int64
	if !isCount {
		if !r.has(column) {
			return instant{}
		}
		m := countPattern.FindStringSubmatch(ungroup(s))
		if m == nil {
			return r.date(column)
		}
		count, _ = strconv.ParseInt(m[1], 10, 64) // Too large a count is refused below.
		nanos, _ = parseDigits((m[2] + "000000000")[:9])
	}
	// Only a column's first value is suspect: small counts may well pass through these ranges.
	if !r.timed && isDateNumber(count) {
		r.reject(column, errDateNumber)
		return instant{}
	}
	r.timed = true
	const year2200, year5138 = 7_258_118_400, 100_000_000_000
	for count >= year5138 { // milli-, micro- or nanoseconds
		nanos = count%1000*1e6 + nanos/1000
		count /= 1000
	}
	if count >= year2200 {
		r.reject(column, errNotTime)
	}
	return instant{seconds: count, nanos: nanos}
}

// isDateNumber reports a spreadsheet's count of days, from 1982 to 2064, or a date such as 20240131.
func isDateNumber(n int64) bool {
	_, err := time.Parse("20060102", strconv.FormatInt(n, 10))
	return n >= 30_000 && n < 60_000 || err == nil && n >= 1970_01_01 && n < 2100_01_01
}

func (r *row) date(column int) instant {
	moment, err := r.moment(column)
	switch {
	case isZeroDate(r.text(column), moment, err):
	case err != nil:
		r.reject(column, err)
	case moment.Unix() < 0:
		r.reject(column, errBeforeEpoch)
	default:
		return instant{seconds: moment.Unix(), nanos: int64(moment.Nanosecond())}
	}
	return instant{}
}

// zeroDays are what programs write for "no date": Go and .NET, Windows, SQL Server, spreadsheets and Unix.
var zeroDays = []string{"0001-01-01", "1601-01-01", "1753-01-01", "1899-12-30", "1899-12-31", "1900-01-01", "1969-12-31", "1970-01-01"}

// isZeroDate reports a cell that stands for no date, given what parseMoment made of it.
func isZeroDate(cell string, moment time.Time, err error) bool {
	if err != nil {
		return zeroDatePattern.MatchString(cell)
	}
	wholeMinute := moment.Second() == 0 // A time zone moves midnight by whole minutes.
	return moment.Unix() <= 0 && (moment.Year() <= 1 || wholeMinute && slices.Contains(zeroDays, moment.Format(time.DateOnly)))
}

// parseMoment reads a date and perhaps a time of day, in UTC unless it gives an offset.
func parseMoment(s string, dates *dateSurvey) (time.Time, error) {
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
		day, err = parseNumericDate(m[1], m[3], m[4], m[2], dates)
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
	return time.Date(day.Year(), day.Month(), day.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), t.Location()), err
}

// parseNumericDate reads three numbers, of which the first or the last is the year.
func parseNumericDate(a, b, c, mark string, dates *dateSurvey) (time.Time, error) {
	date := a + " " + b + " " + c
	switch {
	case len(a) == 4:
		return parseAny([]string{"2006 1 2"}, date)
	case len(c) == 2:
		return time.Time{}, errShortYear
	}
	return dates.read(date, mark)
}

func parseAny(layouts []string, s string) (time.Time, error) {
	for _, layout := range layouts {
		if t, err := time.ParseInLocation(layout, s, time.UTC); err == nil {
			return t, nil
		}
	}
	return time.Time{}, errNotTime
}
