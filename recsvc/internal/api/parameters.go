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
		name: "user", on: onRecommend, example: "/recommend?user=42", meaning: "The user's id; an unknown one gets popular titles",
		value: textValue(func(q *listQuery) *string { return &q.user }),
	},
	{
		name: "user", on: onContinue, example: "/continue?user=42", meaning: "The user's id; an unknown one has nothing to continue",
		value: textValue(func(q *listQuery) *string { return &q.user }),
	},
	{
		name: "user", on: onTrending | onRelated, meaning: "The id of a user whose device, rules, sites and history apply",
		value: textValue(func(q *listQuery) *string { return &q.user }),
	},
	{
		name: "by", on: onRelated, meaning: "co_watching for what others watched next, or similarity for more like this",
		value: textValue(func(q *listQuery) *string { return &q.by }),
	},
	{
		name: "title", on: onRelated, example: "/related?title=1", meaning: "The id of the title that was watched",
		value: textValue(func(q *listQuery) *string { return &q.title }),
	},
	{
		name: "n", on: onEveryList, meaning: "Length of the list, from 1 to 500",
		value: integerValue(func(q *listQuery) **int { return &q.Count }),
	},
	{
		name: "offset", on: onEveryList, meaning: "Titles to pass over; pages of one length neither repeat nor skip",
		value: integerValue(func(q *listQuery) **int { return &q.Offset }),
	},
	{
		name: "country", on: onEveryList, meaning: "The viewer's country, as a two-letter code",
		value: textValue(func(q *listQuery) *string { return &q.Country }),
	},
	{
		name: "age_limit", on: onEveryList, meaning: "Only titles whose min_age is at most this",
		value: integerValue(func(q *listQuery) **int { return &q.AgeLimit }),
	},
	{
		name: "max_resolution", on: onEveryList, meaning: "The most that the device can play, such as 720p",
		value: resolutionValue(func(q *listQuery) *catalog.Resolution { return &q.Device }),
	},
	{
		name: "codec", on: onEveryList, meaning: "The codecs that the device decodes, such as h264,hevc",
		value: listValue(func(q *listQuery) *[]string { return &q.Codecs }),
	},
	{
		name: "max_bitrate", on: onEveryList, meaning: "The most bits a second that the connection carries, such as 3000000 or 3M",
		value: bitrateValue(func(q *listQuery) **int64 { return &q.MaxBitrate }),
	},
	{
		name: "site", on: onEveryList, meaning: "The sites in reach, the home first, separated by commas",
		value: textValue(func(q *listQuery) *string { return &q.Site }),
	},
	{
		name: "x", on: onEveryList &^ onRelated, meaning: "With y, a position in metres: the sites around it are those in reach",
		value: numberValue(func(q *listQuery) **float64 { return &q.X }),
	},
	{
		name: "y", on: onEveryList &^ onRelated, meaning: "See x",
		value: numberValue(func(q *listQuery) **float64 { return &q.Y }),
	},
	{
		name: "tenant", on: onEveryList, meaning: "Only this tenant's titles",
		value: textValue(func(q *listQuery) *string { return &q.Tenant }),
	},
	{
		name: "tolerance", on: onSteered, meaning: "Share of the best list's score that may be given up",
		value: numberValue(func(q *listQuery) **float64 { return &q.Tolerance }),
	},
	{
		name: "epsilon", on: onRelated, meaning: "Share of the probabilities that may move toward the cache, from 0 to 1",
		value: numberValue(func(q *listQuery) **float64 { return &q.epsilon }),
	},
	{
		name: "genre", on: onEveryList, meaning: "Only titles with one of these genres, separated by commas",
		value: listValue(func(q *listQuery) *[]string { return &q.Genres }),
	},
	{
		name: "all_genres", on: onEveryList, meaning: "Only titles with all of these genres, separated by commas; true means those of genre",
		value: queryValue{kind: "string", set: setAllGenres},
	},
	{
		name: "pin", on: onEveryList, meaning: "Ids of titles, or names of series, that come first if the viewer may watch them",
		value: listValue(func(q *listQuery) *[]string { return &q.Pins }),
	},
	{
		name: "exclude", on: onEveryList, meaning: "Ids of titles to leave out, separated by commas",
		value: listValue(func(q *listQuery) *[]string { return &q.Exclude }),
	},
	{
		name: "plain", on: onSteered, meaning: "The best list, whatever is cached",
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
