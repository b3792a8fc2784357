package profiles

import (
	"cmp"
	"slices"

	"github.com/recsvc/recsvc/catalog"
)

// Bookmark is a title that a viewer is at: one that they left unfinished, or the next episode of a series.
type Bookmark struct {
	Title int32
	// Seconds is where to resume. It is 0 for an episode that has not been begun.
	Seconds int32
	// Time is when the viewer last played the title, or the episode before it.
	Time int64
}

// Finished reports whether a play reached the closing credits of a title that lasts so many seconds.
// A play of unknown length did. Where the duration is 0, and so not known, any play did that was not given up.
func (p Played) Finished(duration int) bool {
	const beforeCredits = 0.9
	if duration == 0 {
		return !p.GivenUp()
	}
	return p.Seconds < 0 || float64(p.Seconds) >= beforeCredits*float64(duration)
}

// Unfinished returns, by rising title, those of a log whose latest play was not finished.
// Of a film without a duration nothing can be told, so it is left out.
func Unfinished(c *catalog.Catalog, log []Played) (marks []Bookmark) {
	unfinished := func(p Played) bool {
		if p.Seconds < 0 {
			return false
		}
		t := &c.Titles()[p.Title]
		return (t.Duration > 0 || t.Series != "") && !p.Finished(t.Duration)
	}
	if !slices.ContainsFunc(log, unfinished) {
		return nil
	}
	log = slices.Clone(log)
	slices.SortFunc(log, func(a, b Played) int { return cmp.Or(cmp.Compare(a.Title, b.Title), cmp.Compare(b.Time, a.Time)) })
	for i, p := range log {
		if latest := i == 0 || log[i-1].Title != p.Title; latest && unfinished(p) {
			marks = append(marks, Bookmark{Title: p.Title, Seconds: p.Seconds, Time: p.Time})
		}
	}
	return marks
}

// Continuing returns the titles that a viewer is at, the latest first: the films that they left
// unfinished, and for each series under way the episode to play now. A title without renditions is not on offer.
func Continuing(c *catalog.Catalog, p Profile) []Bookmark {
	return continuing(c, p, func(title int) bool { return hasRenditions(c, title) })
}

// Continuing is the function of that name, with only r's titles on offer.
func (r *Ranker) Continuing(p Profile) []Bookmark { return continuing(r.catalog, p, r.onOffer) }

func hasRenditions(c *catalog.Catalog, title int) bool {
	first, end := c.Renditions(title)
	return first < end
}

func continuing(c *catalog.Catalog, p Profile, onOffer func(title int) bool) (marks []Bookmark) {
	for _, mark := range p.Unfinished {
		if _, episode := c.SeriesOf(int(mark.Title)); !episode && onOffer(int(mark.Title)) {
			marks = append(marks, mark)
		}
	}
	for _, at := range appendProgress(nil, c, p, onOffer) {
		if at.Title != noEpisode {
			marks = append(marks, at.Bookmark)
		}
	}
	slices.SortFunc(marks, func(a, b Bookmark) int { return cmp.Or(cmp.Compare(b.Time, a.Time), cmp.Compare(a.Title, b.Title)) })
	return marks
}

// noEpisode stands for the episode to play of a series that has none left.
const noEpisode = -1

// progress is the episode that a viewer is at in one series.
type progress struct {
	series int32
	Bookmark
}

func compareSeries(at progress, series int32) int { return cmp.Compare(at.series, series) }

// appendProgress appends that of each series in a viewer's history, by rising series.
func appendProgress(all []progress, c *catalog.Catalog, p Profile, onOffer func(title int) bool) []progress {
	if c.NumSeries() == 0 {
		return all
	}
	for _, rated := range p.Ratings {
		if series, ok := c.SeriesOf(int(rated.Title)); ok {
			all = append(all, progress{series: int32(series), Bookmark: Bookmark{Title: rated.Title, Time: rated.Time}})
		}
	}
	// The viewer's latest episode of a series comes first. Of those with one time, it is the furthest on.
	slices.SortFunc(all, func(a, b progress) int {
		if order := cmp.Or(compareSeries(a, b.series), cmp.Compare(b.Time, a.Time)); order != 0 {
			return order
		}
		return cmp.Compare(len(c.EpisodesAfter(int(a.Title))), len(c.EpisodesAfter(int(b.Title))))
	})
	all = slices.CompactFunc(all, func(a, b progress) bool { return a.series == b.series })
	for i := range all {
		all[i].Title, all[i].Seconds = episodeToPlay(c, p, all[i].Title, onOffer)
	}
	return all
}

// episodeToPlay returns the first episode from the latest on that is on offer, and that the viewer has not finished.
func episodeToPlay(c *catalog.Catalog, p Profile, latest int32, onOffer func(title int) bool) (title, seconds int32) {
	for title = latest; ; {
		i, unfinished := slices.BinarySearchFunc(p.Unfinished, title, func(b Bookmark, title int32) int { return cmp.Compare(b.Title, title) })
		later := c.EpisodesAfter(int(title))
		switch _, seen := p.Ratings.find(title); {
		case unfinished && onOffer(int(title)):
			return title, p.Unfinished[i].Seconds
		case seen:
		case onOffer(int(title)):
			return title, 0
		default: // Another version of this episode may be on offer.
			series, _ := c.SeriesOf(int(title))
			episodes := c.Episodes(series)
			later = episodes[slices.Index(episodes, title)+1:]
		}
		if len(later) == 0 {
			return noEpisode, 0
		}
		title = later[0]
	}
}
