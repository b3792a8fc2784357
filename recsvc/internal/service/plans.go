package service

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/recsvc/recsvc/recsvc/internal/journal"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Plans returns a summary of each plan that is kept.
func (s *Service) Plans() (plans.History, error) {
	reader := s.store.NewReader()
	defer reader.Close()
	history, err := cmp.Or(s.history.Load(), new(plans.History)).Update(reader)
	s.history.Store(&history)
	return history, err
}

// KeptPlan returns a plan as it was made, or [refusal.ErrNotFound]. The id may be [plans.Current].
func (s *Service) KeptPlan(id string) (plans.Plan, error) {
	reader := s.store.NewReader()
	defer reader.Close()
	plan, err := plans.Read(reader, id)
	return plan, missingPlan(err)
}

// DiffQuery selects from a diff. Its zero value selects all, against the next older plan.
type DiffQuery struct {
	From, Site string
	// Offset and Limit cut each site's lists of added and of dropped renditions.
	Offset int
	Limit  *int
}

// Diff compares two plans as [plans.ReadDiff] does. It may report [refusal.ErrNotFound].
func (s *Service) Diff(id string, q DiffQuery) (plans.Diff, error) {
	if _, err := pageSize(q.Limit); err != nil {
		return plans.Diff{}, err
	}
	if q.Offset < 0 {
		return plans.Diff{}, refusal.Invalid("offset", "%d is below 0", q.Offset)
	}
	reader := s.store.NewReader()
	defer reader.Close()
	diff, err := plans.ReadDiff(reader, q.From, id)
	if err != nil {
		return diff, missingPlan(err)
	}
	if q.Site != "" {
		if diff.Sites = slices.DeleteFunc(diff.Sites, func(d plans.SiteDiff) bool { return d.Site != q.Site }); len(diff.Sites) == 0 {
			return diff, refusal.NotFound("site %.64q is in neither plan", q.Site)
		}
		diff.Totals = diff.Sites[0].Totals
	}
	for i, site := range diff.Sites {
		diff.Sites[i].Added, diff.Sites[i].Dropped = q.page(site.Added), q.page(site.Dropped)
	}
	return diff, nil
}

func (q DiffQuery) page(changes []plans.Change) []plans.Change {
	changes = changes[min(q.Offset, len(changes)):]
	if q.Limit != nil {
		return changes[:min(*q.Limit, len(changes))]
	}
	return changes
}

// Rollback puts a plan that is kept in service, and returns its summary. It may report [refusal.ErrNotFound].
func (s *Service) Rollback(ctx context.Context, id string) (plans.Plan, error) {
	var plan plans.Plan
	var unservable error
	_, err := s.finds(ctx, func() (bool, error) {
		plan, unservable = plans.Servable(s.store, id)
		return !errors.Is(unservable, store.ErrNoPlan), nil
	})
	if err = cmp.Or(err, unservable); err == nil {
		_, err = s.write(ctx, journal.Write{Rollback: plan.ID})
	}
	return plan.Summary(), missingPlan(err)
}

func missingPlan(err error) error {
	if errors.Is(err, store.ErrNoPlan) {
		return refusal.NotFound("%v", err)
	}
	return err
}
