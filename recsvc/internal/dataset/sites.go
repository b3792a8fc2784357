package dataset

import (
	"cmp"
	"slices"

	"github.com/recsvc/recsvc/catalog"
)

// DefaultSite names the one site of an operator who has described none.
const DefaultSite = "default"

// Sites returns those that were described, or else the default one with this
// capacity. A placement, if given, replaces that of every site.
func (d *Dataset) Sites(capacity int64, placement catalog.Placement) []catalog.Site {
	sites := slices.Clone(d.Network.Sites)
	if len(sites) == 0 {
		sites = []catalog.Site{{Name: DefaultSite, Servers: []catalog.Server{{Name: DefaultSite, Capacity: capacity}}}}
	}
	for i := range sites {
		sites[i].Placement = cmp.Or(placement, sites[i].Placement, catalog.HashedKnapsack)
	}
	return sites
}
