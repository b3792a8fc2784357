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
	// laidOut is those as lists need them, and planned is all that a fill may yet add them up to.
	laidOut, planned *profiles.Cache
}

func (s *Snapshot) newStock(planned *profiles.Cache, held *roaring.Bitmap) *stock {
	return &stock{held: held, laidOut: s.whole.CacheWithin(planned, held), planned: planned}
}

// newSiteStock lays out the renditions only once if a site holds all that is planned for it.
func (s *Snapshot) newSiteStock(site *plans.SitePlan, held *roaring.Bitmap) *stock {
	renditions := plannedRenditions(site, s.catalog)
	planned := s.whole.Cache(renditions)
	if held.Equals(renditions) {
		return &stock{held: held, laidOut: planned, planned: planned}
	}
	return s.newStock(planned, held)
}

// plannedRenditions includes those whose size is no longer the planned one, since an edit may restore that.
func plannedRenditions(site *plans.SitePlan, c *catalog.Catalog) *roaring.Bitmap {
	renditions := roaring.New()
	for _, cached := range site.Cached {
		if v, ok := c.FindRendition(cached.TitleID, cached.Resolution); ok {
			renditions.AddInt(v)
		}
	}
	return renditions
}

const unionBudget = 128 << 20

func newUnionCache() cache[*stock] {
	return newCache(unionBudget, func(union *stock) int { return union.laidOut.Bytes() + int(union.held.GetSizeInBytes()) })
}

func newPlannedUnionCache() cache[*profiles.Cache] {
	return newCache(unionBudget, (*profiles.Cache).Bytes)
}

// stockOf returns what the sites in reach hold between them.
func (s *Snapshot) stockOf(r reach) *stock {
	if len(r) == 1 {
		return s.sites[r[0]].stock
	}
	unite := func(of func(site int) *roaring.Bitmap) *roaring.Bitmap {
		sets := make([]*roaring.Bitmap, len(r))
		for i, number := range r {
			sets[i] = of(number)
		}
		return roaring.FastOr(sets...)
	}
	// Neither load can fail.
	key := fmt.Sprint(slices.Sorted(slices.Values(r)))
	union, _ := s.unions.get(key, func() (*stock, error) {
		planned, _ := s.plannedUnions.get(key, func() (*profiles.Cache, error) {
			return s.whole.Cache(unite(func(site int) *roaring.Bitmap { return plannedRenditions(&s.plan.Sites[site], s.catalog) })), nil
		})
		return s.newStock(planned, unite(func(site int) *roaring.Bitmap { return s.sites[site].stock.held })), nil
	})
	return union
}
