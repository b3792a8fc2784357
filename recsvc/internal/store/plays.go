package store

import (
	"context"
	"errors"
	"fmt"

	"github.com/dgraph-io/badger/v4"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
)

// playCollection keeps each user's plays in a [playIndex] and its pages.
type playCollection struct{}

const playSpace space = 'w'

func (playCollection) space() space                              { return playSpace }
func (playCollection) span(n *liveNumbers) (first, last *uint64) { return &n.Plays, &n.PlaysOverlay }
func (playCollection) keyedByUser() bool                         { return true }

func (playCollection) stage(im *Import, sink *loaders.Sink) commitStep {
	staged := new(stagedPlays)
	im.plays = staged
	sink.Play = func(p profiles.Play) error {
		im.stagePlay(p.UserID, playOf(p))
		return nil
	}
	return func(ctx context.Context, reader *Reader, batch *bulkWrite, next *head) error {
		if im.changes.Plays.Read == 0 {
			return nil
		}
		staged.finish()
		im.userIDs = append(im.userIDs, staged.users.ids...)
		var err error
		if im.changes.PlaysOfUnknownTitles, err = im.rowsOfUnknownTitles(ctx, reader, staged.titles.ids, staged.titleRows); err != nil {
			return err
		}
		return overlayPlays(reader, batch, next, func(newWriter func() *playWriter) error {
			return staged.write(ctx, newWriter, &im.changes.Plays)
		})
	}
}

func (playCollection) scan(ctx context.Context, r *Reader, sink loaders.Sink) error {
	if sink.Play == nil {
		return nil
	}
	runs := playRuns{source: playSource{reader: r}}
	return r.eachPlayer(ctx, func(userID string) error {
		err := runs.each(userID, playID{}, func(run []play) error {
			for i := range run {
				if err := sink.Play(run[i].by(userID)); err != nil {
					return err
				}
			}
			return nil
		})
		return err
	})
}

func (playCollection) action(c Change) *action {
	if c.DropPlaysBefore != 0 {
		return &action{apply: func(ctx context.Context, s *Store) (Outcome, error) {
			dropped, err := s.dropPlays(ctx, c.DropPlaysBefore)
			return Outcome{DroppedPlays: dropped}, err
		}}
	}
	if c.AddPlays == nil {
		return nil
	}
	userIDs := make([]string, len(c.AddPlays))
	for i, p := range c.AddPlays {
		userIDs[i] = p.UserID
	}
	apply := func(ctx context.Context, s *Store) (Outcome, error) {
		count, err := s.addPlays(ctx, c)
		return Outcome{Plays: count}, err
	}
	return &action{apply, userIDs}
}

// Play adds a play. The same user, title and time is one play: a later report
// may raise its seconds and fill in the fields that it lacks, and changes nothing else.
func (im *Import) Play(p profiles.Play) error {
	if im.ended {
		return errCommitted
	}
	return im.sink.Play(p)
}

// addPlays makes one transaction of a change's plays, or an import if they are too much for one.
func (s *Store) addPlays(ctx context.Context, c Change) (count Count, err error) {
	add := playsEdit(c)
	err = s.write(ctx, func(d *draft) (err error) {
		count, err = add(d)
		return err
	})
	if errors.Is(err, errTooLarge) {
		return s.importPlays(ctx, c)
	} else if err != nil {
		return Count{}, fmt.Errorf("storing plays: %w", err)
	}
	return count, nil
}

// playsEdit does what it can before the writer's turn, and returns the rest.
func playsEdit(c Change) func(*draft) (Count, error) {
	byUser := map[string][]play{}
	for i, p := range c.AddPlays {
		byUser[p.UserID] = append(byUser[p.UserID], c.report(i))
	}
	return func(d *draft) (Count, error) {
		_, top := d.reader.head.plays()
		w := playWriter{source: playSource{reader: d.reader, edited: d.edited}, target: top, put: d.put}
		for userID, reports := range byUser {
			if err := w.add(userID, reports); err != nil {
				return Count{}, err
			}
		}
		w.count.Read = len(c.AddPlays)
		w.count.countSuperseded()
		return w.count, nil
	}
}

func (s *Store) importPlays(ctx context.Context, c Change) (Count, error) {
	im := s.NewImport()
	for i, p := range c.AddPlays {
		im.stagePlay(p.UserID, c.report(i))
	}
	changes, err := im.Commit(ctx)
	return changes.Plays, err
}

// dropPlays reads every user's index, and writes only for those who have plays from before the cutoff.
func (s *Store) dropPlays(ctx context.Context, cutoff int64) (dropped int, err error) {
	err = s.update(ctx, func(reader *Reader, batch *bulkWrite) (head, error) {
		next := reader.head
		err := overlayPlays(reader, batch, &next, func(newWriter func() *playWriter) error {
			w := newWriter()
			return reader.eachPlayer(ctx, func(userID string) error {
				own, err := w.dropBefore(userID, cutoff)
				if err != nil {
					return fmt.Errorf("user %q: %w", userID, err)
				}
				dropped += own
				return nil
			})
		})
		return next, err
	})
	if err != nil {
		return 0, fmt.Errorf("dropping old plays: %w", err)
	}
	return dropped, nil
}

// playPageKeys returns the keys of all of a user's pages, hidden ones too.
func (r *Reader) playPageKeys(userID string) (keys [][]byte) {
	for _, g := range r.head.playGenerations() {
		pages := r.txn.NewIterator(badger.IteratorOptions{Prefix: g.playPagesPrefix(userID)})
		for pages.Rewind(); pages.Valid(); pages.Next() {
			keys = append(keys, pages.Item().KeyCopy(nil))
		}
		pages.Close()
	}
	return keys
}

func (h head) playGenerations() []generation { return layers(h.plays()) }
