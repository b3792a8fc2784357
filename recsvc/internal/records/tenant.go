package records

import (
	"context"
	"errors"

	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// hasTitle reports whether a title is in a tenant's part of the catalog, on offer or not.
func (rs Records) hasTitle(tenant, id string) (bool, error) {
	if snapshot := rs.snapshot(); snapshot != nil {
		_, known := snapshot.FindTitle(tenant, id)
		return known, nil
	}
	reader := rs.store.NewReader()
	defer reader.Close()
	title, known, err := reader.Title(id)
	return known && lists.Sees(tenant, &title), err
}

// covers is hasTitle for ratings and views. These may be of a title that the
// catalog lacks, and are then no tenant's.
func (rs Records) covers(tenant, titleID string) (bool, error) {
	if tenant == "" {
		return true, nil
	}
	return rs.hasTitle(tenant, titleID)
}

// findsTitle is [service.Service.Finds] for hasTitle or covers.
func (rs Records) findsTitle(ctx context.Context, has func(tenant, id string) (bool, error), tenant, id string) (bool, error) {
	return rs.service.Finds(ctx, func() (bool, error) { return has(tenant, id) })
}

// applyToTitle is [service.Service.Apply] for a change to one title. It reports taken if the title is not the tenant's.
func (rs Records) applyToTitle(ctx context.Context, tenant string, change store.Change, taken error) (store.Outcome, error) {
	change.Tenant = tenant
	outcome, err := rs.service.Apply(ctx, change)
	if errors.Is(err, store.ErrOtherTenant) {
		err = taken
	}
	return outcome, err
}
