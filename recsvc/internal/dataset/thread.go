package dataset

import (
	"cmp"
	"iter"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// A thread is one viewer's plays of one series, or of one film, in the order of their times.
type thread []profiles.Played

// canContinue reports whether a catalog has a title that a viewer can be at.
func canContinue(c *catalog.Catalog) bool {
	return c.NumSeries() > 0 || slices.ContainsFunc(c.Titles(), func(t catalog.Title) bool { return t.Duration > 0 })
}

// threadsOf splits a viewer's log.
func threadsOf(c *catalog.Catalog, log []profiles.Played) iter.Seq[thread] {
	pilot := func(p profiles.Played) int { return c.Pilot(int(p.Title)) }
	return func(yield func(thread) bool) {
		sorted := slices.Clone(log)
		slices.SortFunc(sorted, func(a, b profiles.Played) int {
			if order := cmp.Or(cmp.Compare(pilot(a), pilot(b)), cmp.Compare(a.Time, b.Time)); order != 0 {
				return order
			}
			return cmp.Compare(episodesLeft(c, b.Title), episodesLeft(c, a.Title))
		})
		for first, end := 0, 0; first < len(sorted); first = end {
			for end < len(sorted) && pilot(sorted[end]) == pilot(sorted[first]) {
				end++
			}
			if !yield(sorted[first:end]) {
				return
			}
		}
	}
}

// continues reports whether play i resumes the one before it, or is of the episode after that.
func (t thread) continues(c *catalog.Catalog, i int) bool {
	if i == 0 || i >= len(t) {
		return false
	}
	before, title := t[i-1], t[i].Title
	if title == before.Title {
		return leftUnfinished(c, before)
	}
	next, ok := nextOnOffer(c, before.Title)
	left := episodesLeft(c, title)
	return left < episodesLeft(c, before.Title) && (!ok || left >= episodesLeft(c, next))
}

func leftUnfinished(c *catalog.Catalog, p profiles.Played) bool {
	return len(profiles.Unfinished(c, []profiles.Played{p})) > 0
}

// episodesLeft falls as a series goes on, and is the same for all versions of an episode.
func episodesLeft(c *catalog.Catalog, title int32) int { return len(c.EpisodesAfter(int(title))) }

func nextOnOffer(c *catalog.Catalog, title int32) (next int32, ok bool) {
	return firstOnOffer(c, c.EpisodesAfter(int(title)))
}

func firstOnOffer(c *catalog.Catalog, episodes []int32) (title int32, ok bool) {
	for _, title := range episodes {
		if first, end := c.Renditions(int(title)); first < end {
			return title, true
		}
	}
	return 0, false
}

// openerOf returns the episode of a title's series that a newcomer is offered.
func openerOf(c *catalog.Catalog, title int32) (opener int32, ok bool) {
	series, ok := c.SeriesOf(int(title))
	if !ok {
		return 0, false
	}
	return firstOnOffer(c, c.Episodes(series))
}

// pastOpener reports whether a title is an episode that no newcomer is offered.
func pastOpener(c *catalog.Catalog, title int32) bool {
	opener, ok := openerOf(c, title)
	return ok && episodesLeft(c, title) < episodesLeft(c, opener)
}
