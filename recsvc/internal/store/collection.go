package store

import (
	"context"
	"slices"

	"github.com/recsvc/recsvc/loaders"
)

// Kind is one kind of record that an import can store.
type Kind struct {
	// Name is in the plural, as in [loaders.File].
	Name       string
	collection collection
	packing    packing
	count      func(*Changes) *Count
}

// Kinds lists every kind of record, in the order in which users see them.
func Kinds() []Kind { return slices.Clone(kinds) }

// Count returns what an import did with the records of this kind.
func (k Kind) Count(c Changes) Count { return *k.count(&c) }

// A collection keeps records in one space of keys. Kinds that are stored together
// share one, as titles and renditions do.
type collection interface {
	// space must sort after [headSpace], so that a backup gives the head before the records.
	space() space
	// span points at the numbers of the base and of the generation on top, which alone are live. They are the same
	// field if an import rewrites the collection, and two if it lays a generation over the base.
	span(*liveNumbers) (first, last *uint64)
	// keyedByUser reports whether a user's record is at [generation.key] of their id. Such
	// a record makes its user known, and is erased with them.
	keyedByUser() bool
	// stage sets the funcs of sink through which an import takes the records, and
	// returns the step that stores them.
	stage(im *Import, sink *loaders.Sink) commitStep
	// scan passes the stored records to those of sink's funcs that are set.
	scan(ctx context.Context, r *Reader, sink loaders.Sink) error
	// action returns what a live write does, or nil if it is not to this collection.
	action(Change) *action
}

// collections lists those of the table, each once.
var collections = func() (all []collection) {
	for _, kind := range kinds {
		if !slices.Contains(all, kind.collection) {
			all = append(all, kind.collection)
		}
	}
	return all
}()

// collectionIn returns nil for a space that holds no collection, such as that of the plans.
func collectionIn(s space) collection {
	for _, c := range collections {
		if c.space() == s {
			return c
		}
	}
	return nil
}

// layers lists a collection's base and, if that is another generation, the one on top.
func layers(base, top generation) []generation {
	if top == base {
		return []generation{base}
	}
	return []generation{base, top}
}

// userGenerations returns the live generations whose keys are users' ids.
func (h head) userGenerations() (live []generation) {
	for _, c := range collections {
		if !c.keyedByUser() {
			continue
		}
		first, last := c.span(&h.liveNumbers)
		live = append(live, layers(generation{c.space(), *first}, generation{c.space(), *last})...)
	}
	return live
}

// Scan passes the reader's records to sink, the renditions, ratings and plays of unknown titles
// among them. A kind whose func is nil is not read, and an error from a func ends the scan.
// It holds one title's or one user's records at a time.
func (r *Reader) Scan(ctx context.Context, sink loaders.Sink) error {
	for _, c := range collections {
		if err := c.scan(ctx, r, sink); err != nil {
			return err
		}
	}
	return nil
}
