package service

import (
	"context"
	"errors"

	"github.com/recsvc/recsvc/recsvc/internal/refresh"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Plans returns a summary of each plan that is kept.
func (s *Service) Plans() (refresh.History, error) {
	view := s.store.View()
	defer view.Close()
	return refresh.ReadHistory(view)
}

// KeptPlan returns a plan as it was made, or [ErrNotFound]. The id may be [refresh.Current].
func (s *Service) KeptPlan(id string) (refresh.Plan, error) {
	view := s.store.View()
	defer view.Close()
	plan, err := refresh.ReadPlan(view, id)
	return plan, missingPlan(err)
}

// Diff compares two plans as [refresh.ReadDiff] does. It may report [ErrNotFound].
func (s *Service) Diff(from, id string) (refresh.Diff, error) {
	view := s.store.View()
	defer view.Close()
	diff, err := refresh.ReadDiff(view, from, id)
	return diff, missingPlan(err)
}

// Rollback puts a plan that is kept in service, and returns its summary. It may report [ErrNotFound].
func (s *Service) Rollback(ctx context.Context, id string) (refresh.Plan, error) {
	plan, err := refresh.Rollback(ctx, s.store, id)
	if err != nil {
		return refresh.Plan{}, missingPlan(err)
	}
	return plan.Summary(), s.reload()
}

func missingPlan(err error) error {
	if errors.Is(err, store.ErrNoPlan) {
		return refuse(ErrNotFound, "%v", err)
	}
	return err
}
