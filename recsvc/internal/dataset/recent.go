package dataset

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/store"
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

// recentPlays tallies the plays that no list prompted and that were not given up, each weighed by its age.
type recentPlays struct {
	bySite     map[string]tally
	everywhere tally
	// lastDay is that of the latest play that is not after the data's present.
	lastDay catalog.Day
}

// A tally has the weight of each format that was played, in a fixed order, so that its sums are the same in every run.
type tally []tallied

type tallied struct {
	format
	weight float64
}

// A format is a title at a resolution. That is 0 where the default device decides it.
type format struct {
	title      int32
	resolution catalog.Resolution
}

// tallyPlays reads the plays a second time, since their ages are known only once all have been read.
func (d *Dataset) tallyPlays(ctx context.Context, reader *store.Reader, seed uint64) error {
	if !d.hasPlays {
		return nil
	}
	sites := d.Sites(0, "")
	directory, present := NewDirectory(sites), profiles.Present(d.Histories())
	everywhere, bySite := map[format]float64{}, make([]map[format]float64, len(sites))
	for s := range bySite {
		bySite[s] = map[format]float64{}
	}
	var latest int64
	err := d.eachUser(ctx, reader, func(u int, log []profiles.Played) {
		device := Assumptions{Seed: seed}.Complete(d.Users[u], d.Simulated).Device
		reach := directory.Reach(d.Users[u].User)
		for _, p := range log {
			age := max(present-p.Time, 0)
			if p.Prompted || p.GivenUp() || age > oldestPlay {
				continue
			}
			if p.Time <= present {
				latest = max(latest, p.Time)
			}
			played := format{title: p.Title, resolution: cmp.Or(p.Resolution, device)}
			weight := math.Exp2(-float64(age) / halfLife)
			everywhere[played] += weight
			if serving := directory.serving(p, reach); len(serving) > 0 {
				bySite[serving[0]][played] += weight
			}
		}
	})
	if err != nil || len(everywhere) == 0 {
		return err
	}
	d.recent = &recentPlays{bySite: map[string]tally{}, everywhere: newTally(everywhere), lastDay: DayOf(latest)}
	for s, site := range sites {
		d.recent.bySite[site.Name] = newTally(bySite[s])
	}
	return nil
}

func newTally(weights map[format]float64) tally {
	formats := slices.SortedFunc(maps.Keys(weights), func(a, b format) int {
		return cmp.Or(cmp.Compare(a.title, b.title), cmp.Compare(a.resolution, b.resolution))
	})
	t := make(tally, len(formats))
	for i, f := range formats {
		t[i] = tallied{format: f, weight: weights[f]}
	}
	return t
}

// byRendition leaves out the plays of titles that are no longer on offer.
func (t tally) byRendition(c *catalog.Catalog, usualDevice catalog.Resolution) []float64 {
	plays := make([]float64, c.NumRenditions())
	for _, played := range t {
		if v := renditionAt(c, int(played.title), cmp.Or(played.resolution, usualDevice)); v >= 0 {
			plays[v] += played.weight
		}
	}
	return plays
}

// followPlays returns the home's recent plays by rendition, with the modelled demand added as
// [priorPlays] more: the mean of a Dirichlet posterior, but for its scale. So a site with few plays
// falls back on the model smoothly. The result is nil where the model alone decides.
func (p Population) followPlays(modelled []float64, usualDevice catalog.Resolution) (plays []float64, kind string) {
	c, recent := p.data.Catalog, p.data.recent
	own := recent.bySite[p.home.Name]
	if p.home.Name == "" || p.home.Forecast == catalog.National {
		own = recent.everywhere
	}
	plays = own.byRendition(c, usualDevice)
	weight, prior := floats.Sum(plays), modelled
	if len(p.users) == 0 {
		// The model has nobody to go by, so the plays of all sites stand in for it.
		prior = recent.everywhere.byRendition(c, usualDevice)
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
