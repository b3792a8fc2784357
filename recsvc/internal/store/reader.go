package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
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
	_, err := reader.get(headKey(), func(record []byte) (err error) {
		reader.head, err = s.decodeHead(record)
		return err
	})
	if err != nil {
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
	stored, err := decodeAll[storedTitle](r, r.head.titles(), "title")
	var titles []catalog.Title
	for i := range stored {
		if !stored[i].Awaited {
			titles = append(titles, stored[i].Title)
		}
	}
	return titles, err
}

// Users returns every imported user. Those known only by their ratings are not among them.
func (r *Reader) Users() ([]profiles.User, error) {
	return decodeAll[profiles.User](r, r.head.users(), "user")
}

// decodeAll returns the JSON records of g in order. An error calls a record by the noun.
func decodeAll[Record any](r *Reader, g generation, noun string) ([]Record, error) {
	type encoded struct {
		id   string
		text []byte
	}
	var all []encoded
	err := r.each(context.Background(), g, func(id string, value []byte) error {
		all = append(all, encoded{id: id, text: slices.Clone(value)})
		return nil
	})
	if err != nil {
		return nil, err
	}
	decode := func(e encoded, record *Record) error {
		*record = *new(Record) // The earlier one's slices and pointers are in use.
		if err := json.Unmarshal(e.text, record); err != nil {
			return fmt.Errorf("reading %s %q: %w", noun, e.id, err)
		}
		return nil
	}
	records := slices.Grow([]Record(nil), len(all))
	err = readAhead(context.Background(), all, decode, func(_ encoded, record *Record) error {
		records = append(records, *record)
		return nil
	})
	return records, err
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

// History returns a user's ratings of the titles in c, and counts their ratings of any title.
func (r *Reader) History(userID string, c *catalog.Catalog) (history profiles.History, all int, err error) {
	_, err = r.ratingsOf(userID, func(record []byte) (err error) {
		history, all, err = decodeHistory(record, c)
		return err
	})
	return history, all, err
}

// EachHistory calls visit with the [Reader.History] of each user who has rated
// anything, and stops at the first error. The history is visit's to keep.
func (r *Reader) EachHistory(ctx context.Context, c *catalog.Catalog, visit func(userID string, h profiles.History) error) error {
	if r.err != nil {
		return r.err
	}
	// A run of users shares its cursors, and the memory into which those copy the records.
	const runUsers = 32
	read := func(run []string, histories *[runUsers]profiles.History) error {
		return r.readRatingsInOrder(run, func(place int, record []byte) (err error) {
			histories[place], _, err = decodeHistory(record, c)
			return err
		})
	}
	raters := r.idsIn(layers(r.head.ratings()), "", "", math.MaxInt)
	return readAhead(ctx, slices.Collect(slices.Chunk(raters, runUsers)), read, func(run []string, histories *[runUsers]profiles.History) error {
		for place, userID := range run {
			if err := visit(userID, histories[place]); err != nil {
				return err
			}
		}
		return nil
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
