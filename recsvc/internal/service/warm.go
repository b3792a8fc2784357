package service

import (
	"context"
	"log/slog"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/lists"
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
		if snapshot := s.snapshot.Load(); snapshot != nil && !snapshot.Memory().Warm {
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
