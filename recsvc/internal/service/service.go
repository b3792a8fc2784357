// Package service answers for one store: it recommends from an immutable
// snapshot of the plan in service. It knows nothing of HTTP.
package service

import (
	"fmt"
	"sync/atomic"

	"github.com/recsvc/recsvc/recsvc/internal/refresh"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Service is safe for concurrent use.
type Service struct {
	store    *store.Store
	snapshot atomic.Pointer[snapshot]
}

// New serves the store's current plan, or reports [store.ErrNoPlan].
func New(st *store.Store) (*Service, error) {
	s := &Service{store: st}
	snapshot, err := loadSnapshot(st)
	if err != nil {
		return nil, err
	}
	s.snapshot.Store(snapshot)
	return s, nil
}

// Plan returns the plan in service.
func (s *Service) Plan() refresh.Plan { return s.snapshot.Load().plan }

// FieldError is a request's fault.
type FieldError struct {
	Field string
	// Detail is a sentence that names the field and the cause.
	Detail string
}

func (e FieldError) Error() string { return e.Detail }

// Invalid returns a [FieldError] whose detail is the field's name and then the cause.
func Invalid(field, format string, args ...any) error {
	return FieldError{Field: field, Detail: field + " " + fmt.Sprintf(format, args...)}
}
