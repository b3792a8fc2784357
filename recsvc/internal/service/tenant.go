package service

import (
	"context"
	"errors"
	"sync"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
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
		return nil, refusal.Invalid("tenant", "%.64q has no title, and is not in the plan", tenant)
	}
	return hidden(), nil
}

// sees reports whether a title is a tenant's. Every title is that of the tenant "".
func sees(tenant string, title *catalog.Title) bool { return tenant == "" || title.Tenant == tenant }

// findTitle is [catalog.Catalog.Find], to which another tenant's title is unknown.
func (s *snapshot) findTitle(tenant, id string) (title int, ok bool) {
	title, ok = s.catalog.Find(id)
	return title, ok && sees(tenant, &s.catalog.Titles()[title])
}

// hasTitle reports whether a title is in a tenant's part of the catalog, on offer or not.
func (s *Service) hasTitle(tenant, id string) (bool, error) {
	if snapshot := s.snapshot.Load(); snapshot != nil {
		_, known := snapshot.findTitle(tenant, id)
		return known, nil
	}
	reader := s.store.NewReader()
	defer reader.Close()
	title, known, err := reader.Title(id)
	return known && sees(tenant, &title), err
}

// covers is hasTitle for ratings and views. These may be of a title that the
// catalog lacks, and are then no tenant's.
func (s *Service) covers(tenant, titleID string) (bool, error) {
	if tenant == "" {
		return true, nil
	}
	return s.hasTitle(tenant, titleID)
}

// findsTitle is [Service.finds] for hasTitle or covers.
func (s *Service) findsTitle(ctx context.Context, has func(tenant, id string) (bool, error), tenant, id string) (bool, error) {
	return s.finds(ctx, func() (bool, error) { return has(tenant, id) })
}

// applyToTitle is apply for a change to one title. It reports taken if the title is not the tenant's.
func (s *Service) applyToTitle(ctx context.Context, tenant string, change store.Change, taken error) (store.Outcome, error) {
	change.Tenant = tenant
	outcome, err := s.apply(ctx, change)
	if errors.Is(err, store.ErrOtherTenant) {
		err = taken
	}
	return outcome, err
}
