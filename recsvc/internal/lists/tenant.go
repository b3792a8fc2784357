package lists

import (
	"sync"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// titlesByTenant has an entry for each tenant that a title or the plan names.
func titlesByTenant(c *catalog.Catalog, plan plans.Plan) map[string]*roaring.Bitmap {
	owned := map[string]*roaring.Bitmap{}
	of := func(tenant string) *roaring.Bitmap {
		if owned[tenant] == nil {
			owned[tenant] = roaring.New()
		}
		return owned[tenant]
	}
	for i := range c.Titles() {
		if tenant := c.Titles()[i].Tenant; tenant != "" {
			of(tenant).AddInt(i)
		}
	}
	for _, site := range plan.Sites {
		for _, part := range site.Tenants {
			of(part.Tenant)
		}
	}
	return owned
}

// hideFromTenants returns, for each tenant, the titles that are another's or off
// offer. A set is built when it is first needed.
func (s *Snapshot) hideFromTenants(offOffer *roaring.Bitmap) map[string]func() *roaring.Bitmap {
	titles := uint64(len(s.catalog.Titles()))
	hidden := make(map[string]func() *roaring.Bitmap, len(s.owned))
	for tenant, owned := range s.owned {
		hidden[tenant] = sync.OnceValue(func() *roaring.Bitmap {
			others := roaring.Flip(owned, 0, titles)
			if offOffer != nil {
				others.Or(offOffer)
			}
			return others
		})
	}
	return hidden
}

// Sees reports whether a title is a tenant's. Every title is that of the tenant "".
func Sees(tenant string, title *catalog.Title) bool { return tenant == "" || title.Tenant == tenant }

// FindTitle is [catalog.Catalog.Find], to which another tenant's title is unknown.
func (s *Snapshot) FindTitle(tenant, id string) (title int, ok bool) {
	title, ok = s.catalog.Find(id)
	return title, ok && Sees(tenant, &s.catalog.Titles()[title])
}
