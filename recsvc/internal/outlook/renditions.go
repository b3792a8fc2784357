package outlook

import (
	"maps"
	"slices"

	"github.com/recsvc/recsvc/catalog"
)

// leastShare is the least that the named resolutions can leave; any less is rounding.
const leastShare = 1e-9

// ByRendition shares each title's views among its renditions: by the resolutions that
// its past views name, and the rest by devices, which has the share of each rank.
// Views of an unknown title, or with no playable rendition, are left out.
func ByRendition(c *catalog.Catalog, demands []Demand, devices []float64) (views []float64) {
	views = make([]float64, c.NumRenditions())
	for _, demand := range demands {
		title, known := c.Find(demand.TitleID)
		if !known {
			continue
		}
		add := func(rank int, share float64) {
			if v, ok := c.Best(title, rank); ok {
				views[v] += demand.Views * share
			}
		}
		rest := 1.0
		for _, resolution := range slices.Sorted(maps.Keys(demand.Resolutions)) {
			add(c.Rank(resolution), demand.Resolutions[resolution])
			rest -= demand.Resolutions[resolution]
		}
		if rest > leastShare {
			for rank, share := range devices {
				add(rank, rest*share)
			}
		}
	}
	return views
}
