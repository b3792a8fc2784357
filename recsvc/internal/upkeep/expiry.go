package upkeep

import (
	"context"
	"log/slog"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/service"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// ExpirePlays drops the plays that are older than an age: at once, and then once a day.
// It writes through the service, so every node of a cluster drops the same plays. It returns when ctx ends.
func ExpirePlays(ctx context.Context, s *service.Service, age time.Duration, log *slog.Logger) {
	drop := func(before int64) (int, error) {
		outcome, err := s.Apply(ctx, store.Change{DropPlaysBefore: before})
		return outcome.DroppedPlays, err
	}
	expirePlays(ctx, drop, age, log)
}

func expirePlays(ctx context.Context, drop func(before int64) (int, error), age time.Duration, log *slog.Logger) {
	const interval, retryInterval = 24 * time.Hour, time.Minute
	for ctx.Err() == nil {
		cutoff, wait := time.Now().Add(-age), interval
		dropped, err := drop(max(cutoff.Unix(), 1))
		switch {
		case err != nil && ctx.Err() == nil:
			log.Warn("cannot drop old plays", "error", err)
			wait = retryInterval
		case dropped > 0:
			log.Info("dropped old plays", "plays", dropped, "before", cutoff.UTC().Format(time.RFC3339))
		}
		select {
		case <-ctx.Done():
		case <-time.After(wait):
		}
	}
}
