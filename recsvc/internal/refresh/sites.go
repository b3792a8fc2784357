package refresh

import (
	"cmp"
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
	return outlook.ByRendition(c, demands, devices), kind
}
