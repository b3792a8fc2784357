package service

import (
	"context"
	"log/slog"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// KeepWarm has each snapshot that comes into service digest its users, until ctx ends.
func (s *Service) KeepWarm(ctx context.Context, log *slog.Logger) {
	// The pause lets a burst of writes pass, each of which may start the digests anew.
	const pause, pauseAfterFailure = 250 * time.Millisecond, time.Minute
	for wait := time.Duration(0); ; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
		wait = pause
		caughtUp := !s.ClusterStatus().CatchingUp // Until then, a node may yet come upon a newer plan.
		switch snapshot := s.snapshot.Load(); {
		case snapshot == nil:
		case snapshot.Memory().Warm:
			s.warmed.CompareAndSwap(false, caughtUp)
		default:
			if err := s.warm(ctx, snapshot, log); err != nil && ctx.Err() == nil {
				log.Warn("users could not be read into memory", "error", err)
				wait = pauseAfterFailure
			}
		}
	}
}

func (s *Service) warm(ctx context.Context, snapshot *lists.Snapshot, log *slog.Logger) error {
	start := time.Now()
	err := snapshot.Warm(ctx, func() bool { return snapshot.SharesDigests(s.snapshot.Load()) })
	if memory := snapshot.Memory(); memory.Warm && time.Since(start) > time.Second {
		log.Info("users are in memory", "users", memory.Users, "bytes", memory.Bytes, "seconds", time.Since(start).Seconds())
	}
	return err
}

// Warmed reports [refusal.ErrUnavailable] until the users have been in memory once. A later plan does not change
// that, since it comes to all of a cluster's nodes at once, and a load balancer would then be left with none.
func (s *Service) Warmed() error {
	if !s.warmed.Load() {
		return refusal.Unavailable("the server is still scoring its users, and lists are slower until it has")
	}
	return nil
}
