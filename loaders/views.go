package loaders

import (
	"errors"
	"math"
	"strings"
	"time"

	"github.com/recsvc/recsvc/catalog"
)

var (
	errNotCount = errors.New("is not a whole number from 0 to 10^12")
	errNotDay   = errors.New("is not a date such as 2024-01-31")
)

var viewsCSV = layout{
	kind: "views",
	name: "views.csv",
	columns: []column{
		titleIDColumn,
		{name: "date", aliases: []string{"day", "viewdate", "timestamp"}, dated: true},
		{name: "region", aliases: []string{"regionid", "regionname"}},
		{name: "views", aliases: []string{"viewcount", "plays", "playcount", "count"}},
		{name: "resolution", aliases: []string{"res", "quality", "height"}, optional: true},
	},
	wanted: func(s Sink) bool { return s.Views != nil },
	read:   func(in *input) error { return readRows(in, parseViews, in.sink.Views) },
}

func parseViews(r *row) catalog.Views {
	const title, date, region, count, resolution = 0, 1, 2, 3, 4
	views := catalog.Views{TitleID: r.id(title), Day: r.day(date), Region: r.id(region), Count: r.count(count)}
	if r.has(resolution) {
		views.Resolution = r.resolution(resolution)
	}
	r.check(views.Check())
	if views.Day > catalog.DayOf(r.horizon.UTC()) {
		r.reject(date, errFuture)
	}
	return views
}

// day reads a date. A time stands for its date as written, and one counted from 1970 for its date in UTC.
func (r *row) day(column int) catalog.Day {
	s := r.text(column)
	moment, err := time.Parse(time.DateOnly, s)
	if err == nil {
		return catalog.DayOf(moment)
	}
	const compact = "20060102"
	switch m := countPattern.FindStringSubmatch(ungroup(s)); {
	case m == nil:
		moment, err = r.moment(column)
	case len(m[1]) > len(compact):
		moment, err = time.Unix(r.time(column), 0).UTC(), nil
	default:
		if moment, err = time.Parse(compact, m[1]); err != nil {
			err = errNotDay
		}
	}
	if errors.Is(err, errNotTime) {
		err = errNotDay
	}
	if err != nil {
		r.reject(column, err)
	}
	return catalog.DayOf(moment)
}

// count reads a whole number, which may have thousands separators or a fraction of zeros.
func (r *row) count(column int) int64 {
	const most = 1e12
	s := r.text(column)
	if n, ok := parseDigits(strings.TrimSuffix(s, "E+00")); ok {
		return n
	} else if n, ok := parseFullExponent(s); ok {
		return n
	}
	value := r.number(column)
	switch {
	case strings.ContainsAny(s, "eE"):
		r.reject(column, errExponent)
	case oneGroupPattern.MatchString(s):
		r.reject(column, errGrouped)
	case value != math.Trunc(value) || value < 0 || value > most:
		r.reject(column, errNotCount)
	}
	return int64(value)
}
