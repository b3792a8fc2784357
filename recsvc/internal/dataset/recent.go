package dataset

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// The kinds of forecast that come from plays.
const (
	// FromPlays says that recent plays supply at least half of the unprompted demand.
	FromPlays = "plays"
	// FromFewPlays says that they supply less, and a prior the rest.
	FromFewPlays = "few_plays"
)

const (
	// halfLife is the age, in seconds, at which a play counts half.
	halfLife = 3 * secondsInDay
	// oldestPlay is the age past which a play is not tallied. It would count under a millionth.
	oldestPlay = 20 * halfLife
	// priorPlays is the number of fresh plays that weigh as much as the model's own demand.
	priorPlays = 300
)

// recentPlays is what the latest plays say of tomorrow's.
type recentPlays struct {
	// expected has the plays that no list prompted and that were not given up, each weighed by its age.
	// Where next episodes count, it has those of bookmarked in place of the ones that went on from a bookmark.
	expected tallies
	// bookmarked has the plays that viewers' bookmarks stand for.
	bookmarked tallies
	// continuedShares is that of [continuation], or nil unless next episodes count.
	continuedShares []float64
	// lastDay is that of the latest play that is not after the data's present.
	lastDay catalog.Day
}

// fade returns the weight of an event, which falls from 1 with its age.
func fade(present, time int64) float64 {
	age := max(present-time, 0)
	if age > oldestPlay {
		return 0
	}
	return math.Exp2(-float64(age) / halfLife)
}

// tallyPlays reads the plays a second time, since their ages are known only once all have been read.
func (d *Dataset) tallyPlays(ctx context.Context, reader *store.Reader, o Options) error {
	if !d.hasPlays {
		return nil
	}
	sites := d.Sites(0, "")
	directory, present := NewDirectory(sites), profiles.Present(d.Histories())
	expected := newTallier(sites)
	var continuing *continuation
	if o.NextEpisodes && canContinue(d.Catalog) {
		continuing = newContinuation(d.Catalog, present)
	}
	var latest int64
	err := d.eachUser(ctx, reader, func(u int, log []profiles.Played) {
		device := Assumptions{Seed: o.Seed}.Complete(d.Users[u], d.Simulated).Device
		reach := directory.Reach(d.Users[u].User)
		outletOf := func(p profiles.Played) outlet {
			at := outlet{site: -1, resolution: cmp.Or(p.Resolution, device)}
			if serving := directory.Serving(p, reach); len(serving) > 0 {
				at.site = serving[0]
			}
			return at
		}
		count := func(p profiles.Played, share float64) {
			weight := fade(present, p.Time)
			if p.Prompted || p.GivenUp() || weight == 0 {
				return
			}
			if p.Time <= present {
				latest = max(latest, p.Time)
			}
			expected.add(p.Title, outletOf(p), share*weight)
		}
		if continuing == nil {
			for _, p := range log {
				count(p, 1)
			}
			return
		}
		for t := range threadsOf(d.Catalog, log) {
			continuing.addThread(t, count)
		}
		continuing.addBookmarks(d.Users[u], log, outletOf)
	})
	if err != nil {
		return err
	}
	recent := &recentPlays{lastDay: DayOf(latest)}
	if continuing != nil {
		bookmarked := newTallier(sites)
		continuing.forecast(func(title int32, at outlet, weight float64) {
			expected.add(title, at, weight)
			bookmarked.add(title, at, weight)
		})
		recent.bookmarked, recent.continuedShares = bookmarked.tallies(), continuing.continuedShares()
	}
	if recent.expected = expected.tallies(); len(recent.expected.everywhere) > 0 {
		d.recent = recent
	}
	return nil
}

// noteBookmarks says how much of the demand rests on them.
func (d *Dataset) noteBookmarks() {
	if d.recent == nil || len(d.recent.bookmarked.everywhere) == 0 {
		return
	}
	share := d.recent.bookmarked.everywhere.total() / d.recent.expected.everywhere.total()
	d.Notes.Add("next episodes and unfinished titles are %s of the unprompted demand that recent plays foretell", table.Percent(share, 0))
}

// followPlays returns the home's recent plays by rendition, with the modelled demand added as
// [priorPlays] more: the mean of a Dirichlet posterior, but for its scale. So a site with few plays
// falls back on the model smoothly. The result is nil where the model alone decides.
func (p Population) followPlays(modelled []float64, usualDevice catalog.Resolution) (plays []float64, kind string) {
	c, recent := p.data.Catalog, p.data.recent
	plays = recent.expected.at(p.home).byRendition(c, usualDevice)
	weight, prior := floats.Sum(plays), modelled
	if len(p.users) == 0 {
		// The model has nobody to go by, so the plays of all sites stand in for it.
		prior = recent.expected.everywhere.byRendition(c, usualDevice)
	} else if weight == 0 {
		return nil, ""
	}
	plays, prior = p.keepPlayable(plays), p.keepPlayable(prior)
	if total := floats.Sum(prior); total > 0 {
		floats.AddScaled(plays, priorPlays/total, prior)
	}
	if weight < priorPlays {
		return plays, FromFewPlays
	}
	return plays, FromPlays
}
