package service

import (
	"context"
	"fmt"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/fill"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/playback"
)

// A title write only notes its title as pending. One step then puts all that are pending in
// service, as soon as a request needs them, or else after a pause in which more may gather.

// titlePause is how long titles stay pending if no request needs them.
const titlePause = 250 * time.Millisecond

// absorbTitles has every later request see some titles as they are stored.
func (s *Service) absorbTitles(ids []string) error {
	write := s.titles.note(ids)
	// If requests are waiting already, this write waits instead, so that a stream of writes does not keep them waiting.
	if s.titles.waiting.Load() > 0 {
		return s.serveTitles(write)
	}
	s.titles.promise(write)
	s.background.start(titlePause, func() {
		_ = s.serveTitles(s.titles.promised.Load()) // The next request tries again, and reports the cause.
	})
	return nil
}

// awaitTitles returns once every title write that has returned is in service.
func (s *Service) awaitTitles() error {
	write := s.titles.promised.Load()
	if s.titles.served.Load() >= write {
		return nil
	}
	s.titles.waiting.Add(1)
	defer s.titles.waiting.Add(-1)
	if err := s.serveTitles(write); err != nil {
		return fmt.Errorf("putting changed titles in service: %w", err)
	}
	return nil
}

// serveTitles returns once so many title writes are in service. It takes the step itself unless another caller does.
func (s *Service) serveTitles(writes uint64) error {
	for {
		stepped := s.reloaded.next()
		if s.titles.served.Load() >= writes {
			return nil
		}
		select {
		case <-stepped:
		case s.swapping <- struct{}{}:
			defer func() { <-s.swapping }()
			if s.titles.served.Load() >= writes {
				return nil
			}
			return s.stepTitles()
		}
	}
}

// stepTitles puts all pending titles in service. The caller has s.swapping.
func (s *Service) stepTitles() error {
	ids, writes := s.titles.list()
	// Without a plan there is nothing to revise: the first load reads every title.
	if snapshot := s.snapshot.Load(); snapshot != nil {
		change, err := s.readTitles(snapshot, s.origin, ids)
		if err != nil {
			return err
		}
		s.origin = change.origin
		s.derive(func(old *lists.Snapshot) *lists.Snapshot {
			return change.applyTo(old).Addressed(playback.Sites(change.filled), old)
		})
	}
	s.titles.settle(writes)
	s.reloaded.send()
	return nil
}

// A titleChange is all that is needed to revise a snapshot for some titles.
type titleChange struct {
	origin
	ids []string
	// held is nil if the same renditions count as cached.
	held lists.Held
}

// readTitles takes the titles from the store, and not from their writes, since those may be absorbed in another order.
func (s *Service) readTitles(snapshot *lists.Snapshot, from origin, ids []string) (change titleChange, err error) {
	reader := s.store.NewReader()
	defer reader.Close()
	change = titleChange{origin: from, ids: ids}
	if change.joined, err = from.joined.Revised(reader, ids); err != nil {
		return change, err
	}
	if c := change.joined.Ranker.Catalog(); snapshot.MovesHoldings(c, ids) {
		if change.filled, err = fill.Read(context.Background(), reader, *snapshot.Plan(), c); err != nil {
			return change, err
		}
		change.held = change.filled.Held
	}
	return change, nil
}

func (c titleChange) applyTo(snapshot *lists.Snapshot) *lists.Snapshot {
	return snapshot.Revised(c.joined.Ranker, c.ids, c.held)
}
