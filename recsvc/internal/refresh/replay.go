package refresh

import (
	"context"

	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// PlanSites takes the steps of [Job.Run] that decide what the sites hold, for a replay that
// has loaded the data itself. inService stands for the plan in service, and may be nil.
func (j Job) PlanSites(ctx context.Context, data *dataset.Dataset, inService *plans.Plan) ([]plans.SitePlan, error) {
	in := &Input{job: j, data: data, inService: inService}
	p, err := in.Prepare(ctx, nil)
	if err != nil {
		return nil, err
	}
	sites := make([]plans.SitePlan, len(p.sites))
	err = inParallel(p.Groups(), func(g int) error {
		group, err := p.PlanGroup(ctx, g)
		for i, s := range group.Numbers {
			sites[s] = group.Sites[i]
		}
		return err
	})
	return sites, err
}
