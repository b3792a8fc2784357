package store

import (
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
