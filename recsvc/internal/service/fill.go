package service

import (
	"context"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/fill"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/playback"
)

// FollowFillEvery is how often the snapshot catches up with a fill that runs.
const FollowFillEvery = 3 * time.Second

// FillState says how far the servers are with the plan in service.
func (s *Service) FillState(ctx context.Context) (*fill.State, error) {
	snapshot, err := s.Snapshot()
	if err != nil {
		return nil, err
	}
	return s.readFill(ctx, snapshot)
}

func (s *Service) readFill(ctx context.Context, snapshot *lists.Snapshot) (*fill.State, error) {
	reader := s.store.NewReader()
	defer reader.Close()
	return fill.Read(ctx, reader, *snapshot.Plan(), snapshot.Catalog())
}

// FollowFill puts in service what the servers have now confirmed. The catalog and the model stay.
func (s *Service) FollowFill(ctx context.Context) (*fill.State, error) {
	defer wake(s.followed)
	return s.holdConfirmed(ctx)
}

func (s *Service) holdConfirmed(ctx context.Context) (*fill.State, error) {
	s.loading.Lock()
	defer s.loading.Unlock()
	snapshot, err := s.Snapshot()
	if err != nil {
		return nil, err
	}
	state, err := s.readFill(ctx, snapshot)
	if err != nil {
		return nil, err
	}
	s.swapping <- struct{}{}
	defer func() { <-s.swapping }()
	if present := s.snapshot.Load(); present.Catalog() != snapshot.Catalog() { // A title write has come between.
		if state, err = s.readFill(ctx, present); err != nil {
			return nil, err
		}
	}
	s.origin.filled = state
	s.derive(func(old *lists.Snapshot) *lists.Snapshot {
		return old.Holding(state.Held).Addressed(playback.Sites(state), old)
	})
	return state, nil
}

// FollowLifetimes takes each confirmation out of service when its lifetime ends, until ctx does.
func (s *Service) FollowLifetimes(ctx context.Context) {
	// leastPause spares a server whose confirmations end one after another.
	const leastPause = time.Second
	for {
		reloaded := s.Reloaded()
		var expiry <-chan time.Time
		// Without a plan nothing is confirmed, and a reload brings the first.
		if state, err := s.holdConfirmed(ctx); err == nil && !state.HeldUntil().IsZero() {
			expiry = time.After(time.Until(state.HeldUntil()))
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(leastPause):
		}
		select {
		case <-ctx.Done():
			return
		case <-reloaded:
		case <-s.followed:
		case <-expiry:
		}
	}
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
