package refresh

import (
	"context"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/models"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Result is a plan that has not been stored yet.
type Result struct {
	Plan plans.Plan

	trained models.Trained
	related plans.StoredRelated
	blind   plans.BlindCache
	scores  dataset.Scores
	catalog *catalog.Catalog
	lists   [][]userList // by site
	// erasures are the users deleted since the data was read.
	erasures *store.Erasures
}

// Bundle dates the plan and packs it.
func (r *Result) Bundle() (plans.Bundle, error) { return r.bundle(time.Now()) }

func (r *Result) bundle(created time.Time) (plans.Bundle, error) {
	r.Plan.Created = created.UTC().Truncate(time.Second)
	bundle, err := plans.Pack(r.Plan, r.trained, r.related, r.scores)
	if err != nil {
		return plans.Bundle{}, err
	}
	return bundle, bundle.AddBlindCache(r.blind)
}

// Store makes the result the plan in service, and gives it its id.
func (r *Result) Store(ctx context.Context, s *store.Store) error {
	bundle, err := r.Bundle()
	if err != nil {
		return err
	}
	r.Plan.ID, err = s.AddPlanWithout(ctx, r.erasures, bundle.Parts, bundle.Users)
	return err
}

// Export returns the plan with every user's list. It leaves out the id, the time and the
// comparison, so that the same input gives the same export but for solve_seconds.
func (r *Result) Export() plans.Plan {
	p := r.Plan
	p.ID, p.Created, p.Sites = "", time.Time{}, append([]plans.SitePlan{}, p.Sites...)
	p.Comparison = nil
	for i, lists := range r.lists {
		p.Sites[i].Recommendations = make([]plans.Recommendation, len(lists))
		for u, list := range lists {
			items := make([]plans.Item, len(list.Items))
			for k, item := range list.Items {
				items[k] = plans.Item{TitleID: r.catalog.Titles()[item.Title].ID, Resolution: r.catalog.Rendition(item.Rendition).Resolution, Cached: item.Cached}
				if list.sites != nil {
					items[k].Site = list.sites[k]
				}
			}
			p.Sites[i].Recommendations[u] = plans.Recommendation{UserID: list.userID, Tenant: list.tenant, Items: items}
		}
	}
	return p
}
