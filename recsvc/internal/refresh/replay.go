package refresh

import (
	"context"
	"slices"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// Draft is what the sites hold, and what lists are made from.
type Draft struct {
	Sites []plans.SitePlan

	tenancies []tenancy
}

// Ranker returns that of a tenant's titles. Those of a tenant who has no contract are among the rest.
func (d Draft) Ranker(tenant string) *profiles.Ranker {
	for _, name := range []string{tenant, ""} {
		if k := slices.IndexFunc(d.tenancies, func(t tenancy) bool { return t.name == name }); k >= 0 {
			return d.tenancies[k].ranker
		}
	}
	return d.tenancies[0].ranker
}

// PlanSites takes the steps of [Job.Run] that decide what the sites hold, for a replay that
// has loaded the data itself. inService stands for the plan in service, and may be nil.
func (j Job) PlanSites(ctx context.Context, data *dataset.Dataset, inService *plans.Plan) (Draft, error) {
	in := &Input{job: j, data: data, inService: inService}
	p, err := in.Prepare(ctx, nil)
	if err != nil {
		return Draft{}, err
	}
	sites := make([]plans.SitePlan, len(p.sites))
	err = inParallel(p.Groups(), func(g int) error {
		group, err := p.PlanGroup(ctx, g)
		for i, s := range group.Numbers {
			sites[s] = group.Sites[i]
		}
		return err
	})
	return Draft{Sites: sites, tenancies: p.tenancies}, err
}
