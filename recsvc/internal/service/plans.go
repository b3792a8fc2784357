package service

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/recsvc/recsvc/recsvc/internal/journal"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Plans returns a summary of each plan that is kept.
func (s *Service) Plans() (refresh.History, error) {
	reader := s.store.NewReader()
	defer reader.Close()
	history, err := cmp.Or(s.history.Load(), new(refresh.History)).Update(reader)
	s.history.Store(&history)
	return history, err
}

// KeptPlan returns a plan as it was made, or [ErrNotFound]. The id may be [refresh.Current].
func (s *Service) KeptPlan(id string) (refresh.Plan, error) {
	reader := s.store.NewReader()
	defer reader.Close()
	plan, err := refresh.ReadPlan(reader, id)
	return plan, missingPlan(err)
}

// DiffQuery selects from a diff. Its zero value selects all, against the next older plan.
type DiffQuery struct {
	From, Site string
	// Offset and Limit cut each site's lists of added and of dropped renditions.
	Offset int
	Limit  *int
}

// Diff compares two plans as [refresh.ReadDiff] does. It may report [ErrNotFound].
func (s *Service) Diff(id string, q DiffQuery) (refresh.Diff, error) {
	if _, err := pageSize(q.Limit); err != nil {
		return refresh.Diff{}, err
	}
	if q.Offset < 0 {
		return refresh.Diff{}, Invalid("offset", "%d is below 0", q.Offset)
	}
	reader := s.store.NewReader()
	defer reader.Close()
	diff, err := refresh.ReadDiff(reader, q.From, id)
	if err != nil {
		return diff, missingPlan(err)
	}
	if q.Site != "" {
		if diff.Sites = slices.DeleteFunc(diff.Sites, func(d refresh.SiteDiff) bool { return d.Site != q.Site }); len(diff.Sites) == 0 {
			return diff, refuse(ErrNotFound, "site %.64q is in neither plan", q.Site)
		}
		diff.Totals = diff.Sites[0].Totals
	}
	for i, site := range diff.Sites {
		diff.Sites[i].Added, diff.Sites[i].Dropped = q.page(site.Added), q.page(site.Dropped)
	}
	return diff, nil
}

func (q DiffQuery) page(changes []refresh.Change) []refresh.Change {
	changes = changes[min(q.Offset, len(changes)):]
	if q.Limit != nil {
		return changes[:min(*q.Limit, len(changes))]
	}
	return changes
}

// Rollback puts a plan that is kept in service, and returns its summary. It may report [ErrNotFound].
func (s *Service) Rollback(ctx context.Context, id string) (refresh.Plan, error) {
	var plan refresh.Plan
	var unservable error
	_, err := s.finds(ctx, func() (bool, error) {
		plan, unservable = refresh.Servable(s.store, id)
		return !errors.Is(unservable, store.ErrNoPlan), nil
	})
	if err = cmp.Or(err, unservable); err == nil {
		_, err = s.write(ctx, journal.Write{Rollback: plan.ID})
	}
	return plan.Summary(), missingPlan(err)
}

func missingPlan(err error) error {
	if errors.Is(err, store.ErrNoPlan) {
		return refuse(ErrNotFound, "%v", err)
	}
	return err
}
