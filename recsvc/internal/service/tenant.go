package service

import (
	"sync"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
)

// titlesByTenant has an entry for each tenant that a title or the plan names.
func titlesByTenant(c *catalog.Catalog, plan refresh.Plan) map[string]*roaring.Bitmap {
	owned := map[string]*roaring.Bitmap{}
	of := func(tenant string) *roaring.Bitmap {
		if owned[tenant] == nil {
			owned[tenant] = roaring.New()
		}
		return owned[tenant]
	}
	for i, title := range c.Titles() {
		if title.Tenant != "" {
			of(title.Tenant).AddInt(i)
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
func (s *snapshot) hideFromTenants(offOffer *roaring.Bitmap) map[string]func() *roaring.Bitmap {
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

// hiddenFor returns the titles that are off offer and, if a tenant is named, those
// that are not theirs. The set is shared and must not be changed; nil is empty.
func (s *snapshot) hiddenFor(tenant string) (*roaring.Bitmap, error) {
	if tenant == "" {
		return s.hidden, nil
	}
	hidden, ok := s.hiddenFrom[tenant]
	if !ok {
		return nil, Invalid("tenant", "%.64q has no title, and is not in the plan", tenant)
	}
	return hidden(), nil
}
