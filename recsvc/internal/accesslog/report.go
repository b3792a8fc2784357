package accesslog

import (
	"slices"
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// Report says what an import read and what it added.
type Report struct {
	Site string `json:"site"`
	// Region is that of the views.
	Region string `json:"region"`
	Files  []File `json:"files"`
	// Lines is the sum of the next five. A line that is in two copies of a log counts once.
	Lines int64 `json:"lines"`
	// Matched lines are viewers' requests for a title, and Unmatched ones for anything else.
	Matched   int64 `json:"matched"`
	Unmatched int64 `json:"unmatched"`
	// Own lines are recsvc's fills, probes and fetches of manifests.
	Own int64 `json:"own"`
	// NotServed lines are errors, redirects, and methods other than GET.
	NotServed  int64 `json:"not_served"`
	Unreadable int64 `json:"unreadable"`
	// CountedBefore is how many of the Lines an earlier import has counted. They add nothing.
	CountedBefore int64 `json:"counted_before"`
	// WithoutCacheStatus is how many of the Matched lines count for views, and for no hit rate.
	WithoutCacheStatus int64 `json:"without_cache_status"`
	// UnmatchedSample has the paths of some Unmatched lines, without their queries.
	UnmatchedSample []string `json:"unmatched_sample,omitempty"`
	// Viewings is how many the import adds to the views.
	Viewings int64 `json:"viewings"`
	// NewTitles is how many titles it adds to the catalog, with only an id.
	NewTitles int64 `json:"new_titles,omitempty"`
	// Days has each day with a Matched line, and Caches the site's rates on those days, by all of its logs so far.
	Days   []Day   `json:"days"`
	Caches []Cache `json:"caches"`
	// DryRun says that nothing was stored.
	DryRun bool `json:"dry_run,omitempty"`
}

// File is a log that was read.
type File struct {
	Path string `json:"path"`
	// Requests counts the lines that could be read.
	Requests int64    `json:"requests"`
	Notes    []string `json:"notes,omitempty"`
}

// Day has the viewings that an import adds to one day.
type Day struct {
	Day      catalog.Day `json:"day"`
	Viewings int64       `json:"viewings"`
}

// Notes returns what the user should know beside the table, one line each.
func (r Report) Notes() (notes []string) {
	for _, file := range r.Files {
		for _, text := range file.Notes {
			notes = append(notes, file.Path+": "+text)
		}
	}
	counted := func(what string, count int64) {
		if count > 0 {
			notes = append(notes, what+": "+table.Count(count))
		}
	}
	notes = append(notes, "lines read: "+table.Count(r.Lines))
	counted("lines that an earlier import has counted, which add nothing", r.CountedBefore)
	counted("lines that cannot be read", r.Unreadable)
	counted("recsvc's own requests, which are left out", r.Own)
	counted("errors, redirects and methods other than GET, which are left out", r.NotServed)
	counted("lines without a cache status, which count for views and for no hit rate", r.WithoutCacheStatus)
	counted("titles that the catalog lacked, which are added without names or renditions", r.NewTitles)
	if r.Unmatched > 0 {
		notes = append(notes, "lines that match no title: "+table.Count(r.Unmatched)+", such as "+strings.Join(r.UnmatchedSample, ", "))
	}
	if r.Unmatched > 0 && r.Matched == 0 {
		notes = append(notes, "no line matches a title, so nothing was stored; compare those paths with the urls, and import the logs again")
	}
	if r.DryRun {
		notes = append(notes, "this was a dry run, so nothing was stored")
	}
	return notes
}

// Table has a row for each day.
func (r Report) Table() table.Table {
	t := table.Table{Columns: []string{"site", "day", "new viewings", "requests", "hit rate", "byte hit rate"}}
	for _, day := range r.Days {
		cells := []string{r.Site, day.Day.String(), table.Count(day.Viewings)}
		if i := slices.IndexFunc(r.Caches, func(c Cache) bool { return c.Day == day.Day }); i >= 0 {
			cache := r.Caches[i]
			cells = append(cells, table.Count(cache.Requests), table.Percent(cache.HitRate, 1), table.Percent(cache.ByteHitRate, 1))
		}
		t.Add(cells...)
	}
	return t
}
