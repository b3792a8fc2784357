package service

import (
	"cmp"
	"context"
	"errors"

	"github.com/recsvc/recsvc/recsvc/internal/journal"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Plan returns the plan in service. It does not wait for title writes.
func (s *Service) Plan() (plans.Plan, error) {
	snapshot := s.snapshot.Load()
	if snapshot == nil {
		return plans.Plan{}, errNoPlan
	}
	return *snapshot.Plan(), nil
}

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

// Diff compares two plans as [plans.ReadDiff] does, and selects from the result. It may report [refusal.ErrNotFound].
func (s *Service) Diff(id string, q plans.DiffQuery) (plans.Diff, error) {
	if err := q.Check(); err != nil {
		return plans.Diff{}, err
	}
	reader := s.store.NewReader()
	defer reader.Close()
	diff, err := plans.ReadDiff(reader, q.From, id)
	if err != nil {
		return diff, missingPlan(err)
	}
	return q.Select(diff)
}

// Rollback puts a plan that is kept in service, and returns its summary. It may report [refusal.ErrNotFound].
func (s *Service) Rollback(ctx context.Context, id string) (plans.Plan, error) {
	var plan plans.Plan
	var unservable error
	_, err := s.Finds(ctx, func() (bool, error) {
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
