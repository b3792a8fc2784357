package service

import (
	"context"
	"errors"

	"github.com/recsvc/recsvc/recsvc/internal/fill"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Snapshot returns the one in service, or [refusal.ErrUnavailable] while there is
// no plan. An answer must come from one call.
func (s *Service) Snapshot() (*lists.Snapshot, error) {
	for {
		snapshot := s.snapshot.Load()
		if snapshot == nil {
			return nil, refusal.Unavailable("no plan has been made; import data, and refresh")
		}
		present := snapshot.UpToDate()
		if present == snapshot {
			return snapshot, nil
		}
		s.snapshot.CompareAndSwap(snapshot, present)
	}
}

// Reload puts the store's present plan and catalog in service. Requests go on
// with the old snapshot meanwhile. Calls that wait together share one load.
func (s *Service) Reload() error {
	call := s.reloadsAsked.Add(1)
	s.swapping.Lock()
	defer s.swapping.Unlock()
	if call <= s.reloadsDone {
		return nil
	}
	asked := s.reloadsAsked.Load()
	snapshot, err := s.loadSnapshot()
	if errors.Is(err, store.ErrNoPlan) {
		return nil
	} else if err != nil {
		return err
	}
	s.snapshot.Store(snapshot)
	s.reloadsDone = asked
	close(s.reloaded)
	s.reloaded = make(chan struct{})
	return nil
}

// Reloaded returns a channel that is closed when the plan or the catalog is next put in service.
func (s *Service) Reloaded() <-chan struct{} {
	s.swapping.Lock()
	defer s.swapping.Unlock()
	return s.reloaded
}

func (s *Service) loadSnapshot() (*lists.Snapshot, error) {
	reader := s.store.NewReader()
	defer reader.Close()
	plan, err := plans.Read(reader, plans.Current)
	if err != nil {
		return nil, err
	}
	ranker, err := plan.Ranker(reader)
	if err != nil {
		return nil, err
	}
	filled, err := fill.Read(context.Background(), reader, plan, ranker.Catalog())
	if err != nil {
		return nil, err
	}
	return lists.NewSnapshot(s.store, plan, ranker, filled.Held, s.userMemory).Addressed(filled, s.snapshot.Load()), nil
}
