package service

import (
	"context"
	"fmt"
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// apply is the way of every live write. When it returns, the change is durable
// and every answer begun from then on reflects it.
func (s *Service) apply(ctx context.Context, change store.Change) (store.Outcome, error) {
	return s.applyWith(change, func() (store.Outcome, error) { return s.store.Apply(ctx, change) })
}

// applyWith puts in service the change that write stores.
func (s *Service) applyWith(change store.Change, write func() (store.Outcome, error)) (store.Outcome, error) {
	outcome, err := write()

	// The snapshot is loaded only now, since one that came in during the write may
	// have read these users before it. Any later one reads them after it.
	if snapshot := s.snapshot.Load(); snapshot != nil {
		for _, id := range change.UserIDs() {
			snapshot.viewers.forget(id)
		}
	}
	if err == nil && (change.AltersCatalog() || change.PutNetwork != nil) {
		if err := s.reload(); err != nil {
			return outcome, fmt.Errorf("the change is stored, but not in service: %w", err)
		}
	}
	return outcome, err
}

// checkID checks an id that a request's address gives.
func checkID(field, id string) error {
	if err := catalog.CheckID(id); err != nil {
		return Invalid(field, "%v", err)
	}
	return nil
}

// adoptID gives a body the id in its address. If it has one already, they must agree.
func adoptID(field string, inBody *string, id string) error {
	if *inBody != "" && *inBody != id {
		return Invalid(field, "%.64q is not the one in the address, %.64q", *inBody, id)
	}
	*inBody = id
	return nil
}

// invalidRecord turns an error that begins with a field's name, as those of
// Check methods do, into a [FieldError]. path leads to the record in the body.
func invalidRecord(path string, err error) error {
	field, cause, _ := strings.Cut(err.Error(), " ")
	return Invalid(path+field, "%s", cause)
}
