package service

import (
	"context"
	"fmt"
	"slices"

	"github.com/recsvc/recsvc/recsvc/internal/journal"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// write is the way of every write. When it returns, the write is durable and every
// answer that this node begins from then on reflects it.
func (s *Service) write(ctx context.Context, w journal.Write) (journal.Outcome, error) {
	if s.cluster != nil {
		return s.cluster.Submit(ctx, w)
	}
	outcome, err := w.Apply(ctx, s.store)
	if err != nil {
		return outcome, err
	}
	return outcome, s.Absorb(Stored{Write: w, Outcome: outcome})
}

// Apply is write for a change to a few records.
func (s *Service) Apply(ctx context.Context, change store.Change) (store.Outcome, error) {
	outcome, err := s.write(ctx, journal.Write{Change: &change})
	return outcome.Change, err
}

// Stored is a write that the store holds, and what it did there.
type Stored struct {
	journal.Write
	Outcome journal.Outcome
}

// Absorb has every answer that begins after it reflect some writes.
func (s *Service) Absorb(writes ...Stored) error {
	// The snapshot is loaded only now, since one that came in during a write may
	// have read its users before it. Any later one reads them after it.
	snapshot := s.snapshot.Load()
	var stale staleParts
	for _, w := range writes {
		switch change := w.Change; {
		case w.Import:
			stale.addImport(w.Outcome.Import)
			if changes := w.Outcome.Import; snapshot != nil && altered(changes.Users, changes.Ratings, changes.Plays) {
				snapshot.ForgetMany(w.Outcome.ImportedUsers)
			}
		case change == nil:
			stale.plan = true
		case change.PutTitle != nil:
			stale.titles = append(stale.titles, change.PutTitle.ID)
		case change.DeleteTitle != "":
			if w.Outcome.Change.Existed {
				stale.titles = append(stale.titles, change.DeleteTitle)
			}
		case change.AddLogCounts != nil:
			stale.plan = stale.plan || len(change.AddLogCounts.NewTitles) > 0
		case change.PutNetwork != nil:
			stale.network = true
		case change.DropPlaysBefore != 0:
			stale.users = stale.users || w.Outcome.Change.DroppedPlays > 0
		case change.Fill != nil:
			wake(s.filled)
		case snapshot != nil:
			for _, id := range change.UserIDs() {
				snapshot.Forget(id)
			}
		}
	}
	if err := s.renew(stale); err != nil {
		return fmt.Errorf("the change is stored, but not in service: %w", err)
	}
	return nil
}

// staleParts says what some writes have outdated in the snapshot.
type staleParts struct {
	// plan stands for the whole snapshot, and users for any number of them.
	plan, users, network bool
	titles               []string
}

func altered(counts ...store.Count) bool {
	return slices.ContainsFunc(counts, func(c store.Count) bool { return c.Added+c.Replaced > 0 })
}

func (p *staleParts) addImport(changes store.Changes) {
	p.plan = p.plan || altered(changes.Titles, changes.Renditions)
	// The counts do not cover the settings that a description has beside its sites.
	p.network = true
}

func (s *Service) renew(stale staleParts) error {
	if len(stale.titles) > 0 {
		if err := s.absorbTitles(stale.titles); err != nil {
			return err
		}
	}
	// A load is still owed if the last one failed, or found no plan.
	if stale.plan || (stale.users || stale.network) && s.reloadsDone.Load() < s.reloadsAsked.Load() {
		return s.Reload()
	}
	if stale.users {
		s.swapping <- struct{}{}
		s.derive((*lists.Snapshot).WithoutUsers)
		<-s.swapping
	}
	if !stale.network {
		return nil
	}
	defer s.reloaded.send()
	_, err := s.holdConfirmed(context.Background())
	return err
}
