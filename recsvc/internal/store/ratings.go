package store

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
)

// ratingCollection keeps all of a user's ratings in one record: see [appendRating].
// Those of later imports may lie in a second one: see ratingoverlay.go.
type ratingCollection struct{}

const ratingSpace space = 'r'

func (ratingCollection) space() space { return ratingSpace }
func (ratingCollection) span(n *liveNumbers) (first, last *uint64) {
	return &n.Ratings, &n.RatingsOverlay
}
func (ratingCollection) keyedByUser() bool { return true }

func (ratingCollection) stage(im *Import, sink *loaders.Sink) commitStep {
	staged := new(stagedRatings)
	im.ratings = staged
	sink.Rating = func(r profiles.Rating) error {
		im.changes.Ratings.Read++
		staged.add(r)
		return nil
	}
	return im.commitRatings
}

func (ratingCollection) scan(ctx context.Context, r *Reader, sink loaders.Sink) error {
	if sink.Rating == nil {
		return nil
	}
	return ratingRecords{r}.each(ctx, func(userID string, record []byte) error {
		for len(record) > 0 {
			titleID, v, rest, ok := cutRating(record)
			if !ok {
				return fmt.Errorf("reading the ratings of user %q: %w", userID, errDamaged)
			}
			if err := sink.Rating(profiles.Rating{UserID: userID, TitleID: string(titleID), Value: v.value, Time: v.time}); err != nil {
				return err
			}
			record = rest
		}
		return nil
	})
}

func (ratingCollection) action(c Change) *action {
	switch {
	case c.PutRating != nil:
		return editing(c.editRating, c.PutRating.UserID)
	case c.DeleteRating != nil:
		return editing(c.editRating, c.DeleteRating.UserID)
	case c.AddRatings == nil:
		return nil
	}
	userIDs := make([]string, len(c.AddRatings))
	for i, r := range c.AddRatings {
		userIDs[i] = r.UserID
	}
	apply := func(ctx context.Context, s *Store) (Outcome, error) {
		count, err := s.addRatings(ctx, c.AddRatings, c.Now)
		return Outcome{Ratings: count}, err
	}
	return &action{apply, userIDs}
}

// Rating adds a rating. It replaces the user's earlier one of the same title,
// unless both have a time and r is the older.
func (im *Import) Rating(r profiles.Rating) error {
	if im.ended {
		return errCommitted
	}
	return im.sink.Rating(r)
}

// maxMergers is enough to keep Badger's single writer busy.
const maxMergers = 4

// releaseEvery is how many groups are merged between releases of memory. Left to
// its own pace, the collector keeps the drained pages while Badger's buffers and
// mapped tables grow beside them.
const releaseEvery = 64

// mergeRatings is given the base as beneath if it revises the overlay, and otherwise nil.
// The users must then have been sorted.
func (im *Import) mergeRatings(ctx context.Context, staged *stagedRatings, ratings *revision, beneath *generation) error {
	workers, ctx := errgroup.WithContext(ctx)
	workers.Go(func() (err error) {
		im.changes.RatingsOfUnknownTitles, err = im.rowsOfUnknownTitles(ctx, ratings.reader, staged.titles.ids, staged.titleRows)
		return err
	})
	titleIDs, ranks := make([]string, len(staged.titles.ids)), make([]uint32, len(staged.titles.ids))
	for rank, title := range inOrderOfIDs(staged.titles.ids) {
		titleIDs[rank], ranks[title] = staged.titles.ids[title], uint32(rank)
	}
	pack(titleIDs)

	mergers := make([]merger, min(runtime.GOMAXPROCS(0), maxMergers))
	var taken atomic.Int64
	for i := range mergers {
		m := &mergers[i]
		m.titleIDs, m.ranks = titleIDs, ranks
		m.now = im.now
		workers.Go(func() error {
			if beneath != nil {
				m.beneath = ratings.reader.newCursor(*beneath)
				defer m.beneath.close()
			}
			for {
				g := int(taken.Add(1)) - 1
				if g >= len(staged.groups) {
					return nil
				}
				if (g+1)%releaseEvery == 0 && beneath == nil {
					debug.FreeOSMemory()
				}
				userIDs := staged.users.ids[g*groupUsers : min((g+1)*groupUsers, len(staged.users.ids))]
				if err := m.mergeGroup(ctx, ratings, &staged.groups[g], userIDs); err != nil {
					return err
				}
			}
		})
	}
	err := workers.Wait()
	for i := range mergers {
		im.changes.Ratings.Added += mergers[i].count.Added
		im.changes.Ratings.Replaced += mergers[i].count.Replaced
		im.changes.Ratings.Unchanged += mergers[i].count.Unchanged
	}
	return err
}

// pack moves ids side by side in memory, where they stay in the processor's cache.
func pack(ids []string) {
	rest := strings.Join(ids, "")
	for i, id := range ids {
		ids[i], rest = rest[:len(id)], rest[len(id):]
	}
}

// A merger turns staged rows into users' records, one group at a time.
type merger struct {
	titleIDs []string // by rank, which is the order of catalog.CompareIDs
	ranks    []uint32 // by title number
	now      int64    // see [Change.Now]
	beneath  *cursor  // on the base, if the records are the overlay's
	count    Count

	// These are reused from group to group.
	rows     [groupUsers][]row
	verdicts []verdict
	record   []byte
}

// A row is a title's rank and the index of a verdict, packed so that rows sort
// by title and then by arrival.
type row uint64

func (r row) rank() uint32    { return uint32(r >> 32) }
func (r row) arrival() uint32 { return uint32(r) }

func (m *merger) mergeGroup(ctx context.Context, ratings *revision, g *group, userIDs []string) error {
	m.verdicts = m.verdicts[:0]
	g.drain(func(place byte, title uint32, v verdict) {
		m.rows[place] = append(m.rows[place], row(m.ranks[title])<<32|row(len(m.verdicts)))
		m.verdicts = append(m.verdicts, v)
	})
	for place, id := range userIDs {
		rows := m.rows[place]
		m.rows[place] = rows[:0]
		slices.Sort(rows)
		if err := ratings.edit(ctx, id, func(stored []byte) ([]byte, error) { return m.mergeUser(id, stored, rows) }); err != nil {
			return fmt.Errorf("ratings of user %q: %w", id, err)
		}
	}
	return nil
}

func (m *merger) mergeUser(id string, stored []byte, rows []row) (merged []byte, err error) {
	if m.beneath == nil {
		return m.merge(stored, nil, rows)
	}
	err = lend(m.beneath, id, func(base []byte) error {
		if merged, err = m.merge(stored, base, rows); err != nil || len(base)+len(merged) <= valueLogBytes {
			return err
		}
		// The two will be one record in the next base, and must fit there.
		whole, err := layOver(base, merged)
		if len(whole) > valueLogBytes {
			return errRecordTooLarge
		}
		return err
	})
	return merged, err
}

// merge applies a user's sorted rows to their stored record. If that is the overlay's, base
// is the record beneath it, and the result gains only what differs from that. It lasts until the next call.
func (m *merger) merge(stored, base []byte, rows []row) ([]byte, error) {
	m.record = m.record[:0]
	for len(rows) > 0 {
		rank := rows[0].rank()
		earlier, existed, err := m.advanceTo(&stored, m.titleIDs[rank])
		inBase := false
		if err == nil && !existed && len(base) > 0 {
			_, earlier, inBase, err = takeRating(&base, m.titleIDs[rank])
		}
		if err != nil {
			return nil, err
		}
		latest, replaced := earlier, false
		for ; len(rows) > 0 && rows[0].rank() == rank; rows = rows[1:] {
			if v := m.verdicts[rows[0].arrival()]; v.replaces(latest) || v.correctsFuture(latest, m.now) {
				latest, replaced = v, true
			}
		}
		if replaced {
			m.count.settle(existed || inBase, latest == earlier)
		}
		if !inBase || latest != earlier {
			m.record = appendRating(m.record, m.titleIDs[rank], latest)
		}
	}
	m.record = append(m.record, stored...)
	return m.record, nil
}

// advanceTo moves the stored ratings that come before a title into the new
// record, and takes out the title's own, if there is one.
func (m *merger) advanceTo(stored *[]byte, titleID string) (v verdict, found bool, err error) {
	if len(*stored) == 0 {
		return verdict{}, false, nil
	}
	before, v, found, err := takeRating(stored, titleID)
	m.record = append(m.record, before...)
	return v, found, err
}
