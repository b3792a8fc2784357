package service

import (
	"context"
	"fmt"
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/journal"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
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

// apply is write for a change to a few records.
func (s *Service) apply(ctx context.Context, change store.Change) (store.Outcome, error) {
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
		case change == nil || change.AltersCatalog() || change.PutNetwork != nil:
			reload = true
		case change.Fill != nil:
			wake(s.filled)
		case snapshot != nil:
			for _, id := range change.UserIDs() {
				snapshot.viewers.forget(id)
			}
		}
	}
	if !reload {
		return nil
	}
	if err := s.reload(); err != nil {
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

// checkID checks an id that a request's address gives.
func checkID(field, id string) error {
	if err := catalog.CheckID(id); err != nil {
		return refusal.Invalid(field, "%v", err)
	}
	return nil
}

// adoptID gives a body the id in its address. If it has one already, they must agree.
func adoptID(field string, inBody *string, id string) error {
	if *inBody != "" && *inBody != id {
		return refusal.Invalid(field, "%.64q is not the one in the address, %.64q", *inBody, id)
	}
	*inBody = id
	return nil
}

// invalidRecord turns an error that begins with a field's name, as those of
// Check methods do, into a [refusal.FieldError]. path leads to the record in the body.
func invalidRecord(path string, err error) error {
	field, cause, _ := strings.Cut(err.Error(), " ")
	return refusal.Invalid(path+field, "%s", cause)
}
