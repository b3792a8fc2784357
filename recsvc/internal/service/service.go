package service

import (
	"cmp"
	"sync"
	"sync/atomic"

	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Service is safe for concurrent use.
type Service struct {
	store      *store.Store
	userMemory int
	// cluster is nil on a single node, and so is filled, which wakes [Service.FollowFills].
	cluster Cluster
	filled  chan struct{}
	// followed wakes [Service.FollowLifetimes] when what the servers have confirmed has been read again.
	followed chan struct{}

	// snapshot is nil while the store has no plan.
	snapshot atomic.Pointer[lists.Snapshot]
	// swapping has a token in it while the next snapshot is derived from the one in service. It guards origin.
	swapping chan struct{}
	origin   origin
	// loading is held while the plan or the servers' confirmations are read, which may take seconds.
	// It is taken before swapping.
	loading sync.Mutex
	// reloadsDone says how many of the calls of Reload the snapshot serves, and reloadsAsked counts them all.
	reloadsDone, reloadsAsked atomic.Uint64
	reloaded                  broadcast
	titles                    pendingTitles
	// background takes the step for pending titles that no request has needed.
	background delay

	// warmed says that some snapshot has been warm since the start.
	warmed atomic.Bool

	// history caches the summaries of the kept plans.
	history atomic.Pointer[plans.History]
}

// New serves a store, which need not have a plan yet. The cluster is nil on a single node.
// userMemory is the bytes in which users are kept ready, or 0 for [lists.DefaultUserMemory].
func New(st *store.Store, cluster Cluster, userMemory int) (*Service, error) {
	s := &Service{
		store: st, cluster: cluster, userMemory: cmp.Or(userMemory, lists.DefaultUserMemory),
		swapping: make(chan struct{}, 1), followed: make(chan struct{}, 1),
	}
	if cluster != nil {
		s.filled = make(chan struct{}, 1)
	}
	return s, s.Reload()
}

// Close ends the work that a write has left for later. It must precede the closing of the store.
func (s *Service) Close() { s.background.stop() }

// Store returns the store, to read from. A write must go through the service.
func (s *Service) Store() *store.Store { return s.store }
