package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/recsvc/recsvc/loaders"
)

var errCommitted = errors.New("the import has ended")

// Import gathers records in memory and stores all of them or none. The records
// must have passed their Check. An Import is not safe for concurrent use; to
// abandon one, drop it.
type Import struct {
	store *Store
	ended bool
	// sink and steps are what the collections gave: see [collection].
	sink  loaders.Sink
	steps []commitStep
	// titles is here since other collections ask which titles will be known.
	titles  map[string]*stagedTitle
	changes Changes
	userIDs []string
	// ratings and plays are here for [Import.RepeatedRatings] and [Import.RepeatedPlays].
	ratings *stagedRatings
	plays   *stagedPlays
	// scale is from [Import.RememberScale], and now is [Change.Now].
	scale loaders.RatingScale
	now   int64
}

// A commitStep writes what an import has staged for one collection, in generations
// that are not live yet, and puts their numbers in next.
type commitStep func(ctx context.Context, reader *Reader, batch *bulkWrite, next *head) error

// Count says what became of the records of one kind. Read is the sum of the others.
type Count struct {
	Read      int `json:"read"`
	Added     int `json:"added"`
	Replaced  int `json:"replaced"`
	Unchanged int `json:"unchanged"`
	// Superseded records lost to another row or to a newer stored rating.
	Superseded int `json:"superseded"`
	// Summed rows of views were added to another row with the same key.
	Summed int `json:"summed,omitempty"`
}

// settle counts a record that no other superseded.
func (c *Count) settle(existed, same bool) {
	switch {
	case !existed:
		c.Added++
	case same:
		c.Unchanged++
	default:
		c.Replaced++
	}
}

// countSuperseded must follow the last call of settle.
func (c *Count) countSuperseded() {
	c.Superseded = c.Read - c.Added - c.Replaced - c.Unchanged - c.Summed
}

// NewImport begins an import. It holds nothing of the store's until [Import.Commit].
func (s *Store) NewImport() *Import {
	im := &Import{store: s, titles: map[string]*stagedTitle{}}
	for _, c := range collections {
		im.steps = append(im.steps, c.stage(im, &im.sink))
	}
	return im
}

// Sink returns the funcs that add each kind of record. They must not be called after [Import.Commit].
func (im *Import) Sink() loaders.Sink { return im.sink }

// Commit merges the records with the stored ones, durably, and ends the import.
// If it fails or ctx is cancelled, the store stays as it was.
func (im *Import) Commit(ctx context.Context) (Changes, error) {
	if im.ended {
		return Changes{}, errCommitted
	}
	defer func() { *im = Import{ended: true, userIDs: im.userIDs} }()

	err := im.store.update(ctx, func(reader *Reader, batch *bulkWrite) (head, error) {
		next := reader.head
		next.RatingScale = cmp.Or(im.scale, next.RatingScale)
		for _, step := range im.steps {
			if err := step(ctx, reader, batch, &next); err != nil {
				return head{}, err
			}
		}
		return next, nil
	})
	if err != nil {
		return Changes{}, fmt.Errorf("storing the import: %w", err)
	}
	changes := im.changes
	for _, kind := range kinds {
		kind.count(&changes).countSuperseded()
	}
	return changes, nil
}

// UserIDs names the users whose data a committed import may have altered, perhaps more than once.
func (im *Import) UserIDs() []string { return im.userIDs }
