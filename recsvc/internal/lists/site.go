package lists

import (
	"fmt"
	"slices"
	"sync"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/servers"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

type site struct {
	name   string
	router func() (*servers.Router, error)
	stock  *stock
}

func newSite(planned plans.SitePlan, held *stock) site {
	router := sync.OnceValues(func() (*servers.Router, error) { return servers.NewRouter(planned.Description()) })
	return site{name: planned.Site, router: router, stock: held}
}

// Router returns what hashes titles to a site's servers. It may report [refusal.ErrNotFound].
func (s *Snapshot) Router(site string) (*servers.Router, error) {
	number, ok := s.siteNumbers[site]
	if !ok {
		return nil, refusal.NotFound("site %.64q is not in the plan", site)
	}
	return s.sites[number].router()
}

// A stock is the renditions that count as cached at a site, or at any of several.
type stock struct {
	held *roaring.Bitmap
	// laidOut is those as lists need them.
	laidOut *profiles.Cache
}

func (s *Snapshot) newStock(held *roaring.Bitmap) *stock {
	return &stock{held: held, laidOut: s.whole.Cache(held)}
}

func newUnionCache(c *catalog.Catalog) cache[*stock] {
	const budget = 128 << 20
	// A rendition is laid out for each kind of device.
	const fixedBytes, renditionBytes = 1024, 16
	return newCache(budget, func(union *stock) int {
		return fixedBytes + len(c.Titles())/8 + int(union.held.GetCardinality())*renditionBytes*len(c.Ladder())
	})
}

// stockOf returns what the sites in reach hold between them.
func (s *Snapshot) stockOf(r reach) *stock {
	if len(r) == 1 {
		return s.sites[r[0]].stock
	}
	union, _ := s.unions.get(fmt.Sprint(slices.Sorted(slices.Values(r))), func() (*stock, error) { // This load cannot fail.
		held := make([]*roaring.Bitmap, len(r))
		for i, number := range r {
			held[i] = s.sites[number].stock.held
		}
		return s.newStock(roaring.FastOr(held...)), nil
	})
	return union
}
