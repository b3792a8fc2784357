package api

import (
	"net/url"
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// listRoutes is a set of the routes that give a list for a query string.
type listRoutes int

const (
	onRecommend listRoutes = 1 << iota
	onRelated
	onContinue
	onTrending

	// onSteered are the routes whose lists the plan's policy takes.
	onSteered   = onRecommend | onTrending
	onEveryList = onRecommend | onRelated | onContinue | onTrending
)

// listQuery is all that the query string of a list may say.
type listQuery struct {
	lists.Query
	user, title, by string
	epsilon         *float64
	ignored         ignored
}

// A listParameter is one row of the table from which both the parser and /openapi.json work.
type listParameter struct {
	name string
	on   listRoutes
	// example is set for a parameter that is required, and shows it in use.
	example string
	value   queryValue
	meaning string
}

var listParameters = []listParameter{
	{
		name: "user", on: onRecommend, example: "/recommend?user=42", meaning: "The user's id; an unknown user gets popular titles",
		value: textValue(func(q *listQuery) *string { return &q.user }),
	},
	{
		name: "user", on: onContinue, example: "/continue?user=42", meaning: "The user's id; an unknown user has nothing to continue",
		value: textValue(func(q *listQuery) *string { return &q.user }),
	},
	{
		name: "user", on: onTrending | onRelated, meaning: "A user whose record and history apply",
		value: textValue(func(q *listQuery) *string { return &q.user }),
	},
	{
		name: "by", on: onRelated, meaning: "Either `co_watching` or `similarity`; the first, which is the default, gives what others watched next, and the second gives more like this",
		value: textValue(func(q *listQuery) *string { return &q.by }),
	},
	{
		name: "title", on: onRelated, example: "/related?title=1", meaning: "The watched title's id",
		value: textValue(func(q *listQuery) *string { return &q.title }),
	},
	{
		name: "n", on: onEveryList, meaning: "The number of titles, up to 500; the default is the plan's count",
		value: integerValue(func(q *listQuery) **int { return &q.Count }),
	},
	{
		name: "offset", on: onEveryList, meaning: "The number of titles to skip; pages of one length neither repeat nor miss a title",
		value: integerValue(func(q *listQuery) **int { return &q.Offset }),
	},
	{
		name: "country", on: onEveryList, meaning: "The viewer's two-letter country code",
		value: textValue(func(q *listQuery) *string { return &q.Country }),
	},
	{
		name: "age_limit", on: onEveryList, meaning: "Only titles allowed at this age; their min_age is at most this",
		value: integerValue(func(q *listQuery) **int { return &q.AgeLimit }),
	},
	{
		name: "max_resolution", on: onEveryList, meaning: "The device's highest resolution, such as 720p",
		value: resolutionValue(func(q *listQuery) *catalog.Resolution { return &q.Device }),
	},
	{
		name: "codec", on: onEveryList, meaning: "The device's codecs, such as h264,hevc",
		value: listValue(func(q *listQuery) *[]string { return &q.Codecs }),
	},
	{
		name: "max_bitrate", on: onEveryList, meaning: "The connection's highest bitrate, such as 3M; it is in bits a second",
		value: bitrateValue(func(q *listQuery) **int64 { return &q.MaxBitrate }),
	},
	{
		name: "site", on: onEveryList, meaning: "The sites that the viewer can reach; separate them with commas, the home site first",
		value: textValue(func(q *listQuery) *string { return &q.Site }),
	},
	{
		name: "x", on: onEveryList &^ onRelated, meaning: "The viewer's x coordinate in metres; with y, it selects the sites whose range covers that position, unless site is given",
		value: numberValue(func(q *listQuery) **float64 { return &q.X }),
	},
	{
		name: "y", on: onEveryList &^ onRelated, meaning: "The viewer's y coordinate in metres",
		value: numberValue(func(q *listQuery) **float64 { return &q.Y }),
	},
	{
		name: "tenant", on: onEveryList, meaning: "Only this tenant's titles",
		value: textValue(func(q *listQuery) *string { return &q.Tenant }),
	},
	{
		name: "tolerance", on: onSteered, meaning: "The share of the best list's score that may be lost; it is at least 0 and below 1",
		value: numberValue(func(q *listQuery) **float64 { return &q.Tolerance }),
	},
	{
		name: "epsilon", on: onRelated, meaning: "The share of probability that may move to cached titles; it is from 0 to 1, and the default is 0.1",
		value: numberValue(func(q *listQuery) **float64 { return &q.epsilon }),
	},
	{
		name: "genre", on: onEveryList, meaning: "Only titles with one of these genres; separate them with commas",
		value: listValue(func(q *listQuery) *[]string { return &q.Genres }),
	},
	{
		name: "all_genres", on: onEveryList, meaning: "Only titles with all of these genres; separate them with commas, or give true to require all that genre names",
		value: queryValue{kind: "string", set: setAllGenres},
	},
	{
		name: "pin", on: onEveryList, meaning: "Titles or series to put first; give ids of titles or names of series that the viewer may watch",
		value: listValue(func(q *listQuery) *[]string { return &q.Pins }),
	},
	{
		name: "exclude", on: onEveryList, meaning: "Ids of titles to leave out; separate them with commas",
		value: listValue(func(q *listQuery) *[]string { return &q.Exclude }),
	},
	{
		name: "plain", on: onSteered, meaning: "Ignore the cache, and give the best list",
		value: booleanValue(func(q *listQuery) *bool { return &q.Plain }),
	},
}

// parameters describes those that a route takes.
func (route listRoutes) parameters() (described []parameter) {
	for _, p := range listParameters {
		if p.on&route != 0 {
			described = append(described, parameter{name: p.name, kind: p.value.kind, meaning: p.meaning, required: p.example != ""})
		}
	}
	return described
}

// parse reads a query string in one pass. It ignores empty parameters, and notes those
// that the route does not take. Of one that is repeated and is no list, the last counts.
func (route listRoutes) parse(raw string, q *listQuery) error {
	var given uint64 // a bit for each row of the table
	for pair := range strings.SplitSeq(raw, "&") {
		escapedName, escaped, _ := strings.Cut(pair, "=")
		name, badName := url.QueryUnescape(escapedName)
		text, err := url.QueryUnescape(escaped)
		if err != nil {
			return refusal.Invalid(escapedName, "is not encoded as an address must be: %v", err)
		}
		row := route.find(name)
		if badName != nil || row < 0 {
			q.ignored.add(escapedName)
			continue
		}
		if text == "" {
			given &^= 1 << row
			continue
		}
		if err := listParameters[row].value.set(q, text); err != nil {
			return refusal.Invalid(name, "%v", err)
		}
		given |= 1 << row
	}
	for row := range listParameters {
		if p := &listParameters[row]; p.example != "" && p.on&route != 0 && given&(1<<row) == 0 {
			return refusal.Invalid(p.name, "is required, as in %s", p.example)
		}
	}
	return nil
}

// find returns the row of a parameter that the route takes, or -1.
func (route listRoutes) find(name string) int {
	for row := range listParameters {
		if p := &listParameters[row]; p.name == name && p.on&route != 0 {
			return row
		}
	}
	return -1
}
