package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/dgraph-io/badger/v4"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// Reader reads the store as it was at one moment. It is safe for concurrent use.
// Its lists come in the order of [catalog.CompareIDs].
type Reader struct {
	store *Store
	txn   *badger.Txn
	head  head
	err   error // why the reader could not be opened; every read reports it
}

// NewReader opens a reader, which is cheap and never waits for an import to finish.
// The caller must close it.
func (s *Store) NewReader() *Reader { return s.openReader(false) }

func (s *Store) openReader(writable bool) *Reader {
	if s.db.IsClosed() {
		return &Reader{err: errors.New("the store is closed")}
	}
	if err := s.Damage(); err != nil {
		return &Reader{err: err}
	}
	reader := &Reader{store: s, txn: s.db.NewTransaction(writable)}
	if _, err := reader.getJSON(headKey(), &reader.head); err != nil {
		reader.err = fmt.Errorf("reading the store's head: %w", err)
	}
	return reader
}

// Close ends the reader, so that the space of replaced data can be reused.
func (r *Reader) Close() {
	if r.txn != nil {
		r.txn.Discard()
	}
}

// Titles returns every imported title, with its renditions by rising resolution.
func (r *Reader) Titles() ([]catalog.Title, error) {
	var titles []catalog.Title
	err := r.each(context.Background(), r.head.titles(), func(id string, value []byte) error {
		var stored storedTitle
		if err := json.Unmarshal(value, &stored); err != nil {
			return fmt.Errorf("reading title %q: %w", id, err)
		}
		if !stored.Awaited {
			titles = append(titles, stored.Title)
		}
		return nil
	})
	return titles, err
}

// Users returns every imported user. Those known only by their ratings are not among them.
func (r *Reader) Users() ([]profiles.User, error) {
	var users []profiles.User
	err := r.each(context.Background(), r.head.users(), func(id string, value []byte) error {
		var user profiles.User
		if err := json.Unmarshal(value, &user); err != nil {
			return fmt.Errorf("reading user %q: %w", id, err)
		}
		users = append(users, user)
		return nil
	})
	return users, err
}

// User returns an imported user, and whether there is one with this id.
func (r *Reader) User(id string) (profiles.User, bool, error) {
	var user profiles.User
	found, err := r.getJSON(r.head.users().key(id), &user)
	if err != nil {
		return profiles.User{}, false, fmt.Errorf("reading user %q: %w", id, err)
	}
	return user, found, nil
}

// History returns a user's ratings of the titles in c, and whether the user has
// rated anything at all.
func (r *Reader) History(userID string, c *catalog.Catalog) (profiles.History, bool, error) {
	var history profiles.History
	found, err := r.get(r.head.ratings().key(userID), func(value []byte) (err error) {
		history, err = appendHistory(nil, value, c)
		return err
	})
	if err != nil {
		return nil, false, fmt.Errorf("reading the ratings of user %q: %w", userID, err)
	}
	return history, found, nil
}

// EachHistory calls visit with the [Reader.History] of each user who has rated
// anything, and stops at the first error. The history is visit's to keep.
func (r *Reader) EachHistory(ctx context.Context, c *catalog.Catalog, visit func(userID string, h profiles.History) error) error {
	var scratch profiles.History
	return r.each(ctx, r.head.ratings(), func(id string, value []byte) (err error) {
		if scratch, err = appendHistory(scratch[:0], value, c); err != nil {
			return fmt.Errorf("reading the ratings of user %q: %w", id, err)
		}
		return visit(id, slices.Clip(slices.Clone(scratch)))
	})
}

// get calls read with the value of key, if it has one. The value is only lent.
func (r *Reader) get(key []byte, read func(value []byte) error) (found bool, err error) {
	if r.err != nil {
		return false, r.err
	}
	item, err := r.txn.Get(key)
	if errors.Is(err, badger.ErrKeyNotFound) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	return true, r.store.value(item, read)
}

func (r *Reader) getJSON(key []byte, record any) (found bool, err error) {
	return r.get(key, func(value []byte) error { return json.Unmarshal(value, record) })
}

func (r *Reader) isEmpty(g generation) bool {
	records := r.txn.NewIterator(badger.IteratorOptions{Prefix: g.prefix()})
	defer records.Close()
	records.Rewind()
	return !records.Valid()
}

// each calls read with the records of g in order. The value is only lent.
func (r *Reader) each(ctx context.Context, g generation, read func(id string, value []byte) error) error {
	if r.err != nil {
		return r.err
	}
	records := r.txn.NewIterator(badger.IteratorOptions{Prefix: g.prefix()})
	defer records.Close()
	for records.Rewind(); records.Valid() && ctx.Err() == nil; records.Next() {
		item := records.Item()
		if err := r.store.value(item, func(value []byte) error { return read(idOf(item.Key()), value) }); err != nil {
			return err
		}
	}
	return ctx.Err()
}
