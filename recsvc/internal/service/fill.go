package service

import (
	"context"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/fill"
)

// FollowFillEvery is how often the snapshot catches up with a fill that runs.
const FollowFillEvery = 3 * time.Second

// FillState says how far the servers are with the plan in service.
func (s *Service) FillState(ctx context.Context) (*fill.State, error) {
	snapshot, err := s.Snapshot()
	if err != nil {
		return nil, err
	}
	reader := s.store.NewReader()
	defer reader.Close()
	return fill.Read(ctx, reader, *snapshot.Plan(), snapshot.Catalog())
}

// FollowFill puts in service what the servers have now confirmed. The catalog and the model stay.
func (s *Service) FollowFill(ctx context.Context) (*fill.State, error) {
	s.swapping.Lock()
	defer s.swapping.Unlock()
	state, err := s.FillState(ctx)
	if err != nil {
		return nil, err
	}
	old := s.snapshot.Load()
	if next := old.Holding(state.Held); next != old {
		s.snapshot.Store(next)
	}
	return state, nil
}

// FollowFills puts in service what other nodes' fills confirm, until ctx ends.
func (s *Service) FollowFills(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-s.filled:
		}
		_, _ = s.FollowFill(ctx) // The next confirmation or reload reads it all again.
		select {
		case <-ctx.Done():
		case <-time.After(FollowFillEvery):
		}
	}
}
