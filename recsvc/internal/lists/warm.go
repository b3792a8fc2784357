package lists

import (
	"context"
	"math"
	"runtime"

	"golang.org/x/sync/errgroup"
)

// Warm digests every stored user, as far as memory allows, so that no request has to read and score one.
// It leaves a quarter of the cores alone, rounded down. It stops early, to be called again, if ctx ends or if wanted turns false.
func (s *Snapshot) Warm(ctx context.Context, wanted func() bool) error {
	if s.digests.warm() {
		return nil
	}
	losses := s.digests.losses.Load()
	reader := s.store.NewReader()
	ids, err := reader.UserIDs("", "", math.MaxInt)
	reader.Close()
	if err != nil {
		return err
	}
	var workers errgroup.Group
	count := runtime.GOMAXPROCS(0) - runtime.GOMAXPROCS(0)/4
	for worker := range count {
		workers.Go(func() error {
			for i := worker; i < len(ids) && !s.digests.full() && ctx.Err() == nil && wanted(); i += count {
				if _, err := s.digest(ids[i]); err != nil {
					return err
				}
			}
			return ctx.Err()
		})
	}
	if err := workers.Wait(); err != nil || !wanted() {
		return err
	}
	s.digests.madeUp.Store(losses)
	return nil
}

// full leaves a little room, so that warming does not push out the users who have asked.
func (d *digests) full() bool { return d.bytes() > d.budget-d.budget/20 }

// SharesDigests reports whether warming one snapshot also warms the other.
func (s *Snapshot) SharesDigests(other *Snapshot) bool { return s.digests == other.digests }

// Memory is how far a snapshot has digested its users.
type Memory struct {
	Users, Bytes int
	// Warm says that [Snapshot.Warm] has come to its end, and need not be called again.
	Warm bool
}

// Memory returns the state of the digests.
func (s *Snapshot) Memory() Memory {
	return Memory{Users: s.digests.values.EstimatedSize(), Bytes: s.digests.bytes(), Warm: s.digests.warm()}
}
