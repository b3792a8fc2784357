package service

import (
	"context"
	"fmt"

	"github.com/recsvc/recsvc/recsvc/internal/journal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// write is the way of every write. When it returns, the write is durable and every
// answer that this node begins from then on reflects it.
func (s *Service) write(ctx context.Context, w journal.Write) (journal.Outcome, error) {
	if s.cluster != nil {
		return s.cluster.Submit(ctx, w)
	}
	outcome, err := w.Apply(ctx, s.store)
	if err != nil {
		return outcome, err
	}
	return outcome, s.Absorb(w)
}

// Apply is write for a change to a few records.
func (s *Service) Apply(ctx context.Context, change store.Change) (store.Outcome, error) {
	outcome, err := s.write(ctx, journal.Write{Change: &change})
	return outcome.Change, err
}

// Absorb puts in service some writes that the store holds.
func (s *Service) Absorb(writes ...journal.Write) error {
	// The snapshot is loaded only now, since one that came in during a write may
	// have read its users before it. Any later one reads them after it.
	snapshot, reload := s.snapshot.Load(), false
	for _, w := range writes {
		switch change := w.Change; {
		case change == nil || change.AltersCatalog() || change.PutNetwork != nil || change.DropPlaysBefore != 0:
			reload = true
		case change.Fill != nil:
			wake(s.filled)
		case snapshot != nil:
			for _, id := range change.UserIDs() {
				snapshot.Forget(id)
			}
		}
	}
	if !reload {
		return nil
	}
	if err := s.Reload(); err != nil {
		return fmt.Errorf("the change is stored, but not in service: %w", err)
	}
	return nil
}

// wake never waits: one signal that is pending stands for any number.
func wake(signal chan<- struct{}) {
	select {
	case signal <- struct{}{}:
	default:
	}
}
