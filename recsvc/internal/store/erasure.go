package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/dgraph-io/badger/v4"
)

// Erasures is the users who have been deleted since some moment. It lets a plan
// that was begun before a deletion be stored without that user.
//
// It is a link in a chain of which the store holds only the end, so an id stays
// in memory no longer than a refresh needs it.
type Erasures struct {
	// These are set together, with the store's writing lock held.
	userID string
	next   *Erasures
}

type erasureChain struct{ end atomic.Pointer[Erasures] }

// Erasures begins to note deleted users. Call it before opening the [Reader] that a plan is made from.
func (s *Store) Erasures() *Erasures {
	s.erasures.end.CompareAndSwap(nil, new(Erasures))
	return s.erasures.end.Load()
}

// add must follow the deletion's commit, within the same turn at writing.
func (c *erasureChain) add(userID string) {
	next := new(Erasures)
	if end := c.end.Swap(next); end != nil {
		end.userID, end.next = userID, next
	}
}

// users must be called with the writing lock held. e may be nil.
func (e *Erasures) users() map[string]bool {
	erased := map[string]bool{}
	for ; e != nil && e.next != nil; e = e.next {
		erased[e.userID] = true
	}
	return erased
}

// erasing returns the action that erases a user. It is one transaction, unless
// they have millions of plays: most of those are then deleted first.
func erasing(userID string) *action {
	erase := editing(func(d *draft) (bool, error) { return d.eraseUser(userID) }, userID)
	apply := func(ctx context.Context, s *Store) (Outcome, error) {
		outcome, err := erase.apply(ctx, s)
		if !errors.Is(err, errTooLarge) {
			return outcome, err
		}
		if err := s.shedPlays(userID); err != nil {
			return Outcome{}, fmt.Errorf("erasing plays: %w", firstLine{err})
		}
		return erase.apply(ctx, s)
	}
	return &action{apply, erase.userIDs}
}

// shedPlays deletes all of a user's plays but their last page. That keeps the user known, and no position
// is stored, so after a kill the erasure is made again, by the caller or from a cluster's log, with the same outcome.
func (s *Store) shedPlays(userID string) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	if err := s.beginTurn(); err != nil {
		return err
	}
	reader := s.NewReader()
	defer reader.Close()
	index, err := playSource{reader: reader}.index(userID)
	if err != nil || len(index.pages) == 0 {
		return err
	}
	base, top := reader.head.plays()
	kept := index.pages[len(index.pages)-1]
	err = s.db.Update(func(txn *badger.Txn) error { return txn.Set(top.key(userID), encodePlayIndex([]playPage{kept}, nil)) })
	if err != nil {
		return err
	}
	batch := s.newBulkWrite()
	defer batch.Cancel()
	for _, key := range reader.playPageKeys(userID) {
		if bytes.Equal(key, base.playPageKey(userID, kept.number)) || bytes.Equal(key, top.playPageKey(userID, kept.number)) {
			continue
		}
		if err := batch.Delete(key); err != nil {
			return err
		}
	}
	return batch.Flush()
}

func (d *draft) eraseUser(id string) (existed bool, err error) {
	if existed, err = d.reader.knowsUser(id); err != nil {
		return false, err
	}
	keys := d.reader.playPageKeys(id)
	for _, g := range d.reader.head.userGenerations() {
		keys = append(keys, g.key(id))
	}
	for _, key := range keys {
		if _, err := d.set(key, nil); err != nil {
			return false, err
		}
	}
	for _, plan := range d.reader.planGenerations() {
		found, err := d.set(plan.planUserKey(id), nil)
		if err != nil {
			return false, err
		}
		existed = existed || found
	}
	d.erased = append(d.erased, id)
	return existed, nil
}

// planGenerations returns every plan that has keys, even one that is yet to be swept.
func (r *Reader) planGenerations() (plans []generation) {
	keys := r.txn.NewIterator(badger.IteratorOptions{Prefix: []byte{byte(planSpace)}})
	defer keys.Close()
	for keys.Rewind(); keys.Valid(); {
		plan := generationOf(keys.Item().Key())
		plans = append(plans, plan)
		keys.Seek(plan.next().prefix())
	}
	return plans
}
