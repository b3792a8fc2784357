package store

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"

	"github.com/dgraph-io/badger/v4"

	"github.com/recsvc/recsvc/loaders"
)

const keptPlans = 10

// head numbers the live generations.
type head struct {
	liveNumbers
	// Plan is the plan in service, and Replaced the one that was before it.
	Plan     uint64 `json:"plan"`
	Replaced uint64 `json:"replaced_plan,omitempty"`
	// Newest is the last plan made. It is set only after a rollback: see newestPlan.
	Newest uint64 `json:"newest_plan,omitempty"`
	// RatingScale is empty unless an import has set it: see [Reader.RatingScale].
	RatingScale loaders.RatingScale `json:"rating_scale,omitempty"`
}

func headKey() []byte { return []byte{byte(headSpace)} }

// decode reads a stored head. One from before there were overlays of ratings names only the base.
func (h *head) decode(value []byte) error {
	err := json.Unmarshal(value, h)
	h.RatingsOverlay = max(h.RatingsOverlay, h.Ratings)
	return err
}

// A decodedHead is a head with the record that it was read from.
type decodedHead struct {
	head
	record string
}

// decodeHead remembers the last head, since every request that reads the store begins with it.
func (d *database) decodeHead(record []byte) (head, error) {
	if last := d.lastHead.Load(); last != nil && last.record == string(record) {
		return last.head, nil
	}
	decoded := &decodedHead{record: string(record)}
	err := decoded.decode(record)
	if err == nil {
		d.lastHead.Store(decoded)
	}
	return decoded.head, err
}

func (h head) plan() generation { return generation{planSpace, h.Plan} }

func (h head) newestPlan() uint64 { return max(h.Plan, h.Newest) }

// keeps reports whether g is live, or one of the last plans. The plan that was
// replaced is kept however old it is, since requests may still be reading it.
func (h head) keeps(g generation) bool {
	if g.space == planSpace {
		recent := g.number <= h.newestPlan() && h.newestPlan()-g.number < keptPlans
		return g.number > 0 && (recent || g.number == h.Plan || g.number == h.Replaced)
	}
	c := collectionIn(g.space)
	if c == nil {
		return true // What is not understood is never swept.
	}
	first, last := c.span(&h.liveNumbers)
	return g.number == *first || g.number == *last
}

// update is the only way in which what the head names changes. It lets write fill new
// generations from a reader of the live ones, and then installs the head that
// write returns. Live writes wait meanwhile.
func (s *Store) update(ctx context.Context, write func(*Reader, *bulkWrite) (head, error)) error {
	s.writing.Lock()
	defer s.writing.Unlock()

	if err := s.beginTurn(); err != nil {
		return err
	}
	// A writer that failed may have left an overlay, or keys in the generations about to be filled.
	if err := s.tidy(ctx); err != nil {
		return firstLine{err}
	}
	changed, err := s.advance(ctx, write)
	if errors.Is(err, ErrFull) {
		s.reclaim(ctx)
	}
	if err != nil {
		return firstLine{err}
	}
	if changed {
		_ = s.tidy(ctx) // The write stands; the next one tidies again.
	}
	return nil
}

func (s *Store) advance(ctx context.Context, write func(*Reader, *bulkWrite) (head, error)) (changed bool, err error) {
	reader := s.NewReader()
	defer reader.Close()
	if reader.err != nil {
		return false, reader.err
	}
	position, err := s.stamp(reader)
	if err != nil {
		return false, err
	}
	batch := s.newBulkWrite()
	defer batch.Cancel()

	next, err := write(reader, batch)
	if err != nil || next == reader.head && position == nil {
		return false, err
	}
	if err := batch.Flush(); err != nil {
		return false, err
	}
	if err := ctx.Err(); err != nil {
		return false, err
	}
	return true, s.writeHead(next, position)
}

// writeHead replaces the head and, unless it is nil, the position, in one transaction.
func (s *Store) writeHead(next head, position []byte) error {
	value, err := json.Marshal(next)
	if err != nil {
		return err
	}
	var readVersion uint64
	err = s.db.Update(func(txn *badger.Txn) error {
		readVersion = txn.ReadTs()
		if position != nil {
			if err := txn.Set(positionKey(), position); err != nil {
				return err
			}
		}
		return txn.Set(headKey(), value)
	})
	if err == nil {
		s.acknowledge(readVersion)
	}
	return err
}

// tidy moves the overlay of plays into their base. It sweeps even if that fails.
func (s *Store) tidy(ctx context.Context) error {
	return cmp.Or(s.settlePlays(ctx), s.sweep(ctx))
}

// sweep deletes the generations that the head does not keep. It goes key by
// key, since Badger's DropPrefix would take them away from open readers too.
func (s *Store) sweep(ctx context.Context) error {
	reader := s.NewReader()
	defer reader.Close()
	if reader.err != nil {
		return reader.err
	}
	batch := s.newBulkWrite()
	defer batch.Cancel()
	for _, c := range collections {
		if err := sweepSpace(ctx, reader, batch, c.space()); err != nil {
			return err
		}
	}
	if err := sweepSpace(ctx, reader, batch, planSpace); err != nil {
		return err
	}
	return batch.Flush()
}

func sweepSpace(ctx context.Context, reader *Reader, batch *bulkWrite, space space) error {
	keys := reader.txn.NewIterator(badger.IteratorOptions{Prefix: []byte{byte(space)}})
	defer keys.Close()
	for keys.Rewind(); keys.Valid() && ctx.Err() == nil; {
		if g := generationOf(keys.Item().Key()); reader.head.keeps(g) {
			keys.Seek(g.next().prefix())
			continue
		}
		if err := batch.Delete(keys.Item().KeyCopy(nil)); err != nil {
			return err
		}
		keys.Next()
	}
	return ctx.Err()
}
