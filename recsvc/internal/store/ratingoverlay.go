package store

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/dgraph-io/badger/v4"
)

// A small import touches most users, so rewriting their records would cost nearly as much as the first import.
// It puts its ratings in a second generation instead, the overlay, whose records have the same form as the base's.
// A rating there hides the base's rating of that title. Each later import rewrites the overlay alone,
// until that has grown too large; then the import writes one new base from both.

const (
	// overlayShare says that the base must be this many times as large as the overlay.
	overlayShare = 8
	// usualRatingBytes is the size of a stored rating with a time and a five-digit id.
	usualRatingBytes = 12
)

// ratings returns the base, and the generation on top: the overlay, or else the base again.
func (h head) ratings() (base, top generation) {
	return generation{ratingSpace, h.Ratings}, generation{ratingSpace, h.RatingsOverlay}
}

// commitRatings is the [commitStep] of ratings.
func (im *Import) commitRatings(ctx context.Context, reader *Reader, batch *bulkWrite, next *head) error {
	if im.changes.Ratings.Read == 0 {
		return nil
	}
	im.ratings.finish()
	im.userIDs = append(im.userIDs, im.ratings.users.ids...)
	base, top := reader.head.ratings()
	target := top.next()
	laysOver := reader.overlayHasRoom(im.changes.Ratings.Read)

	var live recordSet = ratingRecords{reader}
	var beneath *generation
	if laysOver {
		im.ratings.sortUsers()
		live, beneath = generationRecords{reader, top}, &base
		if top == base {
			live = generationRecords{reader, target} // The first overlay begins empty.
		}
	}
	ratings := &revision{reader: reader, batch: batch, live: live, target: target}
	changed, err := ratings.write(ctx, func(ctx context.Context, ratings *revision) error {
		return im.mergeRatings(ctx, im.ratings, ratings, beneath)
	})
	if err != nil || !changed {
		return err
	}
	next.RatingsOverlay = target.number
	if !laysOver {
		next.Ratings = target.number
	}
	return nil
}

// overlayHasRoom reports whether the overlay is still small with so many more ratings.
func (r *Reader) overlayHasRoom(ratings int) bool {
	base, top := r.head.ratings()
	bytes := int64(ratings) * usualRatingBytes
	if top != base {
		bytes += r.measure(top, math.MaxInt64)
	}
	return r.measure(base, overlayShare*bytes) >= overlayShare*bytes
}

// measure adds up the sizes of g's records, and stops once there is enough.
func (r *Reader) measure(g generation, enough int64) (bytes int64) {
	records := r.txn.NewIterator(badger.IteratorOptions{Prefix: g.prefix()})
	defer records.Close()
	for records.Rewind(); records.Valid() && bytes < enough; records.Next() {
		bytes += records.Item().ValueSize()
	}
	return bytes
}

// layOver returns one record with the ratings of both. It may share the memory of either.
func layOver(base, overlay []byte) ([]byte, error) {
	if len(overlay) == 0 {
		return base, nil
	}
	merged := make([]byte, 0, len(base)+len(overlay))
	for len(overlay) > 0 {
		titleID, _, rest, ok := cutRating(overlay)
		if !ok {
			return nil, errDamaged
		}
		before, _, _, err := takeRating(&base, string(titleID))
		if err != nil {
			return nil, err
		}
		merged = append(append(merged, before...), overlay[:len(overlay)-len(rest)]...)
		overlay = rest
	}
	return append(merged, base...), nil
}

// ratingRecords is a [recordSet] of each user's ratings, those of the overlay among them.
type ratingRecords struct{ reader *Reader }

func (s ratingRecords) isEmpty() bool {
	base, top := s.reader.head.ratings()
	return s.reader.isEmpty(base) && s.reader.isEmpty(top)
}

func (s ratingRecords) get(userID string, read func(record []byte) error) (found bool, err error) {
	base, top := s.reader.head.ratings()
	if top == base {
		return s.reader.get(base.key(userID), read)
	}
	return getLaidOver(generationRecords{s.reader, base}, generationRecords{s.reader, top}, userID, read)
}

// getLaidOver calls read with a user's ratings from both generations, if either has any.
func getLaidOver(base, top recordSet, userID string, read func(record []byte) error) (found bool, err error) {
	found, err = top.get(userID, func(overlay []byte) error {
		return lend(base, userID, func(stored []byte) error {
			merged, err := layOver(stored, overlay)
			if err != nil {
				return err
			}
			return read(merged)
		})
	})
	if found || err != nil {
		return found, err
	}
	return base.get(userID, read)
}

// readRatingsInOrder lends read the record of each of some users who has one, with their place
// among userIDs. Those must be in order. That is much quicker than [Reader.ratingsOf] for each.
func (r *Reader) readRatingsInOrder(userIDs []string, read func(place int, record []byte) error) error {
	base, top := r.head.ratings()
	beneath := r.newCursor(base)
	defer beneath.close()
	get := beneath.get
	if top != base {
		overlay := r.newCursor(top)
		defer overlay.close()
		get = func(id string, read func([]byte) error) (bool, error) { return getLaidOver(beneath, overlay, id, read) }
	}
	for place, id := range userIDs {
		if _, err := get(id, func(record []byte) error { return read(place, record) }); err != nil {
			return fmt.Errorf("reading the ratings of user %q: %w", id, err)
		}
	}
	return nil
}

func (s ratingRecords) each(ctx context.Context, read func(userID string, record []byte) error) error {
	base, top := s.reader.head.ratings()
	if top == base {
		return s.reader.each(ctx, base, read)
	}
	return s.reader.eachID(ctx, layers(base, top), func(userID string) error {
		return lend(s, userID, func(record []byte) error { return read(userID, record) })
	})
}

// ratingsOf lends read the record of a user's ratings, if they have any.
func (r *Reader) ratingsOf(userID string, read func(record []byte) error) (found bool, err error) {
	if found, err = (ratingRecords{r}).get(userID, read); err != nil {
		return false, fmt.Errorf("reading the ratings of user %q: %w", userID, err)
	}
	return found, nil
}

// editRatings is [draft.edit] for all of a user's ratings. It moves those of the overlay into the base.
func (d *draft) editRatings(userID string, change func(stored []byte) ([]byte, error)) error {
	base, top := d.reader.head.ratings()
	var overlay []byte
	if top != base {
		err := d.edit(top, userID, func(stored []byte) ([]byte, error) {
			overlay = slices.Clone(stored)
			return nil, nil
		})
		if err != nil {
			return err
		}
	}
	return d.edit(base, userID, func(stored []byte) ([]byte, error) {
		merged, err := layOver(stored, overlay)
		if err != nil {
			return nil, err
		}
		return change(merged)
	})
}
