package service

import (
	"context"
	"errors"

	"github.com/recsvc/recsvc/recsvc/internal/fill"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/playback"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

var errNoPlan = refusal.Unavailable("no plan has been made; import data, and refresh")

// An origin is what a snapshot was made from, and the next is derived from.
type origin struct {
	joined plans.Joined
	filled *fill.State
}

// Snapshot returns the one in service, or [refusal.ErrUnavailable] while there is no plan.
// It first waits for the title writes that have returned. An answer must come from one call.
func (s *Service) Snapshot() (*lists.Snapshot, error) {
	if err := s.awaitTitles(); err != nil {
		return nil, err
	}
	for {
		snapshot := s.snapshot.Load()
		if snapshot == nil {
			return nil, errNoPlan
		}
		present := snapshot.UpToDate()
		if present == snapshot {
			return snapshot, nil
		}
		s.snapshot.CompareAndSwap(snapshot, present)
	}
}

// derive replaces the snapshot in service with one made from it. The caller has s.swapping,
// so next is called again only if a title's date has passed meanwhile.
func (s *Service) derive(next func(*lists.Snapshot) *lists.Snapshot) {
	for {
		if old := s.snapshot.Load(); s.snapshot.CompareAndSwap(old, next(old)) {
			return
		}
	}
}

// Reload puts the store's present plan and catalog in service. Requests and title writes
// go on with the old snapshot meanwhile. Calls that wait together share one load.
func (s *Service) Reload() error {
	call := s.reloadsAsked.Add(1)
	s.loading.Lock()
	defer s.loading.Unlock()
	if call <= s.reloadsDone.Load() {
		return nil
	}
	asked := s.reloadsAsked.Load()
	s.titles.beginLoad()
	snapshot, from, err := s.load()

	s.swapping <- struct{}{}
	defer func() { <-s.swapping }()
	missed := s.titles.endLoad()
	if errors.Is(err, store.ErrNoPlan) {
		return nil
	} else if err != nil {
		return err
	}
	if len(missed) > 0 {
		change, err := s.readTitles(snapshot, from, missed)
		if err != nil {
			return err
		}
		snapshot, from = change.applyTo(snapshot), change.origin
	}
	s.snapshot.Store(snapshot.Addressed(playback.Sites(from.filled), s.snapshot.Load()))
	s.origin = from
	s.reloadsDone.Store(asked)
	s.reloaded.send()
	return nil
}

// Reloaded returns a channel that is closed when the plan, the catalog or the sites are next put in service.
func (s *Service) Reloaded() <-chan struct{} { return s.reloaded.next() }

func (s *Service) load() (snapshot *lists.Snapshot, from origin, err error) {
	reader := s.store.NewReader()
	defer reader.Close()
	plan, err := plans.Read(reader, plans.Current)
	if err != nil {
		return nil, from, err
	}
	if from.joined, err = plan.Join(reader); err != nil {
		return nil, from, err
	}
	if from.filled, err = fill.Read(context.Background(), reader, plan, from.joined.Ranker.Catalog()); err != nil {
		return nil, from, err
	}
	return lists.NewSnapshot(s.store, plan, from.joined.Ranker, from.filled.Held, s.userMemory), from, nil
}
