package refresh

import (
	"cmp"
	"maps"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/outlook"
)

// sites returns those that were described, or else the default one.
func (d *Dataset) sites(s Settings) []catalog.Site {
	sites := slices.Clone(d.Network.Sites)
	if len(sites) == 0 {
		sites = []catalog.Site{{Name: DefaultSite, Servers: []catalog.Server{{Name: DefaultSite, Capacity: s.Capacity}}}}
	}
	for i := range sites {
		sites[i].Placement = cmp.Or(s.Placement, sites[i].Placement, catalog.HashedKnapsack)
	}
	return sites
}

// forecastFor returns each rendition's views at a site tomorrow, and whose forecast
// that is. A region that has no views gets the national one.
func (d *Dataset) forecastFor(site catalog.Site, viewers []joint.Viewer, s Settings) (views []float64, kind string) {
	if d.outlook == nil {
		return nil, ""
	}
	kind = catalog.Regional
	demands := d.outlook.For(site.ForecastRegion())
	if site.ForecastRegion() == "" || len(demands) == 0 {
		demands, kind = d.outlook.For(""), catalog.National
	}
	c := d.Catalog
	devices := make([]float64, len(c.Ladder())+1)
	for _, viewer := range viewers {
		devices[c.Rank(viewer.Device)] += 1 / float64(len(viewers))
	}
	if len(viewers) == 0 {
		devices[c.Rank(s.DefaultDevice)] = 1
	}
	views = make([]float64, c.NumRenditions())
	for _, demand := range demands {
		shareOut(views, c, demand, devices)
	}
	return views, kind
}

// shareOut adds a title's views to its renditions: by the resolutions that its past
// views name, and the rest by the shares of devices of each rank.
func shareOut(views []float64, c *catalog.Catalog, demand outlook.Demand, devices []float64) {
	title, known := c.Find(demand.TitleID)
	if !known {
		return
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
	for rank, share := range devices {
		add(rank, max(rest, 0)*share)
	}
}
