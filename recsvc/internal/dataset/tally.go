package dataset

import (
	"cmp"
	"maps"
	"slices"

	"github.com/recsvc/recsvc/catalog"
)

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
		if v := RenditionAt(c, int(played.title), cmp.Or(played.resolution, usualDevice)); v >= 0 {
			plays[v] += played.weight
		}
	}
	return plays
}

func (t tally) total() (weight float64) {
	for _, played := range t {
		weight += played.weight
	}
	return weight
}

// tallies has one tally for each site, and one of all plays.
type tallies struct {
	bySite     map[string]tally
	everywhere tally
}

// at returns the tally that a site goes by.
func (t tallies) at(site catalog.Site) tally {
	if site.Name == "" || site.Forecast == catalog.National {
		return t.everywhere
	}
	return t.bySite[site.Name]
}

// An outlet is where a play counts, and at what resolution. Its site is negative for a viewer in reach of none.
type outlet struct {
	site       int
	resolution catalog.Resolution
}

// A tallier adds up plays for [tallies].
type tallier struct {
	sites      []catalog.Site
	bySite     []map[format]float64
	everywhere map[format]float64
}

func newTallier(sites []catalog.Site) *tallier {
	t := &tallier{sites: sites, everywhere: map[format]float64{}}
	for range sites {
		t.bySite = append(t.bySite, map[format]float64{})
	}
	return t
}

func (t *tallier) add(title int32, at outlet, weight float64) {
	played := format{title: title, resolution: at.resolution}
	t.everywhere[played] += weight
	if at.site >= 0 {
		t.bySite[at.site][played] += weight
	}
}

func (t *tallier) tallies() tallies {
	all := tallies{bySite: map[string]tally{}, everywhere: newTally(t.everywhere)}
	for s, site := range t.sites {
		all.bySite[site.Name] = newTally(t.bySite[s])
	}
	return all
}
