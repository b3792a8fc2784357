// Package service answers for one store: it recommends from an immutable
// snapshot of the plan in service, and takes the writes that change it. It knows
// nothing of HTTP.
//
// A method that takes a tenant sees and changes only that tenant's titles, and
// treats the others as unknown. The tenant "" has the whole catalog.
package service

import (
	"errors"
	"sync"
	"sync/atomic"

	"github.com/recsvc/recsvc/recsvc/internal/fill"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Service is safe for concurrent use.
type Service struct {
	store *store.Store
	// snapshot is nil while the store has no plan.
	snapshot  atomic.Pointer[snapshot]
	reloading sync.Mutex
	// reloadsAsked counts the calls of reload. The snapshot serves the first reloadsDone of them.
	reloadsAsked atomic.Uint64
	reloadsDone  uint64
	jobs         runner
	// cluster is nil on a single node, and so is filled, which wakes [Service.FollowFills].
	cluster Cluster
	filled  chan struct{}
	// reloaded wakes [Service.KeepFilled].
	reloaded    chan struct{}
	fillOptions atomic.Pointer[fill.Options]
	// history only spares reading the kept plans again.
	history atomic.Pointer[plans.History]
}

// New serves a store. It need not have a plan yet.
func New(st *store.Store) (*Service, error) {
	s := &Service{store: st, reloaded: make(chan struct{}, 1)}
	return s, s.reload()
}

// Close cancels the jobs that run and waits for them. No job starts after it.
// It must precede the closing of the store.
func (s *Service) Close() { s.jobs.close() }

// reload puts the store's present plan and catalog in service. Requests go on
// with the old snapshot meanwhile. Calls that wait together share one load.
func (s *Service) reload() error {
	call := s.reloadsAsked.Add(1)
	s.reloading.Lock()
	defer s.reloading.Unlock()
	if call <= s.reloadsDone {
		return nil
	}
	asked := s.reloadsAsked.Load()
	snapshot, err := loadSnapshot(s.store)
	if errors.Is(err, store.ErrNoPlan) {
		return nil
	} else if err != nil {
		return err
	}
	s.steerFill(s.snapshot.Swap(snapshot), snapshot)
	s.reloadsDone = asked
	return nil
}

// current returns the snapshot in service. An answer must come from one call.
func (s *Service) current() (*snapshot, error) {
	if snapshot := s.upToDate(); snapshot != nil {
		return snapshot, nil
	}
	return nil, refusal.Unavailable("no plan has been made; import data, and refresh")
}

// Plan returns the plan in service.
func (s *Service) Plan() (plans.Plan, error) {
	snapshot, err := s.current()
	if err != nil {
		return plans.Plan{}, err
	}
	return snapshot.plan, nil
}
