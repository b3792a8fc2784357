package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/dgraph-io/badger/v4"
)

// ErrInCluster refuses a write that the other nodes of a cluster would not see.
var ErrInCluster = errors.New("the data belongs to a cluster; write through a node that runs with --nats")

// Position is a place in the log of a cluster's writes. A store outside a cluster has the zero value.
type Position struct {
	Cluster string `json:"cluster"`
	// Entry counts from 1, and is 0 before the first.
	Entry uint64 `json:"entry"`
	// Time is when the log took the entry, in nanoseconds since 1970. It tells the entry from any other of its number.
	Time int64 `json:"time"`
}

func positionKey() []byte { return []byte{byte(positionSpace)} }

// At returns a handle on the same store for the one write that a log has at p. The
// write and its position are stored in one transaction, and a write that is not
// beyond the stored position fails, so no entry takes effect twice.
func (s *Store) At(p Position) *Store { return &Store{database: s.database, position: p} }

// Skip stores the position that was given to [Store.At], and changes nothing else.
func (s *Store) Skip(ctx context.Context) error {
	return s.write(ctx, func(*draft) error { return nil })
}

// Position returns that of the last write in the reader.
func (r *Reader) Position() (p Position, err error) {
	if _, err := r.getJSON(positionKey(), &p); err != nil {
		return Position{}, fmt.Errorf("reading the store's position: %w", err)
	}
	return p, nil
}

// Empty reports whether the reader holds no data and no plan.
func (r *Reader) Empty() (bool, error) {
	if r.err != nil {
		return false, r.err
	}
	keys := r.txn.NewIterator(badger.IteratorOptions{})
	defer keys.Close()
	for keys.Rewind(); keys.Valid(); keys.Next() {
		if r.head.reaches(keys.Item().Key()) {
			return false, nil
		}
	}
	return true, nil
}

// stamp checks that a write through s may follow what the reader sees. It returns the
// record of the write's position, or nil outside a cluster.
func (s *Store) stamp(reader *Reader) ([]byte, error) {
	stored, err := reader.Position()
	switch {
	case err != nil:
		return nil, err
	case s.position == Position{} && stored == Position{}:
		return nil, nil
	case s.position == Position{}:
		return nil, ErrInCluster
	case stored != Position{} && (stored.Cluster != s.position.Cluster || stored.Entry >= s.position.Entry):
		return nil, fmt.Errorf("a write at %v cannot follow the one at %v", s.position, stored)
	}
	return json.Marshal(s.position)
}

// stamped adds the position to a live write.
func (s *Store) stamped(change func(*draft) error) func(*draft) error {
	return func(d *draft) error {
		record, err := s.stamp(d.reader)
		if err == nil && record != nil {
			_, err = d.set(positionKey(), record)
		}
		if err != nil {
			return err
		}
		return change(d)
	}
}
