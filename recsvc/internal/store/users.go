package store

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/dgraph-io/badger/v4"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
)

// userCollection keeps each user's own record, as JSON.
type userCollection struct{}

const userSpace space = 'u'

func (h head) users() generation { return generation{userSpace, h.Users} }

func (userCollection) space() space                              { return userSpace }
func (userCollection) span(n *liveNumbers) (first, last *uint64) { return &n.Users, &n.Users }
func (userCollection) keyedByUser() bool                         { return true }

func (c userCollection) stage(im *Import, sink *loaders.Sink) commitStep {
	staged := map[string][]byte{} // as stored
	sink.User = func(u profiles.User) error {
		record, err := mergeUser(staged[u.ID], u)
		if err != nil {
			return err
		}
		im.changes.Users.Read++
		staged[strings.Clone(u.ID)] = record
		return nil
	}
	return rewriting(c, func(ctx context.Context, users *revision) error {
		for id, record := range staged {
			im.userIDs = append(im.userIDs, id)
			err := users.edit(ctx, id, func(stored []byte) (merged []byte, err error) {
				if merged = record; stored != nil && !bytes.Equal(stored, record) {
					var imported profiles.User
					if err := json.Unmarshal(record, &imported); err != nil {
						return nil, fmt.Errorf("reading user %q: %w", id, err)
					}
					merged, err = mergeUser(stored, imported)
				}
				im.changes.Users.settle(stored != nil, bytes.Equal(stored, merged))
				return merged, err
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// mergeUser returns an imported user's record. It keeps the country and the age limit of an
// earlier record unless it has its own, so that a file without those columns lifts no limit.
func mergeUser(earlier []byte, imported profiles.User) ([]byte, error) {
	if earlier != nil {
		var was profiles.User
		if err := json.Unmarshal(earlier, &was); err != nil {
			return nil, fmt.Errorf("reading user %q: %w", imported.ID, err)
		}
		imported.Country, imported.AgeLimit = cmp.Or(imported.Country, was.Country), cmp.Or(imported.AgeLimit, was.AgeLimit)
	}
	record, err := json.Marshal(imported)
	if err != nil {
		return nil, fmt.Errorf("user %q: %w", imported.ID, err)
	}
	return record, nil
}

func (userCollection) scan(ctx context.Context, r *Reader, sink loaders.Sink) error {
	if sink.User == nil {
		return nil
	}
	return r.each(ctx, r.head.users(), func(id string, record []byte) error {
		var user profiles.User
		if err := json.Unmarshal(record, &user); err != nil {
			return fmt.Errorf("reading user %q: %w", id, err)
		}
		return sink.User(user)
	})
}

func (userCollection) action(c Change) *action {
	switch {
	case c.PutUser != nil:
		return editing(func(d *draft) (bool, error) { return d.putUser(*c.PutUser) }, c.PutUser.ID)
	case c.DeleteUser != "":
		return erasing(c.DeleteUser)
	}
	return nil
}

// User adds or replaces a user.
func (im *Import) User(u profiles.User) error {
	if im.ended {
		return errCommitted
	}
	return im.sink.User(u)
}

// putUser counts a user who has only other records, such as ratings, as having existed.
func (d *draft) putUser(u profiles.User) (existed bool, err error) {
	record, err := json.Marshal(u)
	if err != nil {
		return false, err
	}
	if existed, err = d.reader.knowsUser(u.ID); err != nil {
		return false, err
	}
	_, err = d.set(d.reader.head.users().key(u.ID), record)
	return existed, err
}

// knowsUser reports whether a user has a record of any kind.
func (r *Reader) knowsUser(id string) (bool, error) {
	for _, g := range r.head.userGenerations() {
		found, err := r.get(g.key(id), func([]byte) error { return nil })
		if err != nil || found && !r.isDropped(g, id) {
			return err == nil, err
		}
	}
	return false, nil
}

// UserIDs returns up to limit of those who have a record of any kind, and whose id
// has the prefix. It begins after afterID, or with the first if that is empty.
func (r *Reader) UserIDs(prefix, afterID string, limit int) ([]string, error) {
	if r.err != nil {
		return nil, r.err
	}
	return r.idsIn(r.head.userGenerations(), prefix, afterID, limit), nil
}

func (r *Reader) idsIn(generations []generation, prefix, afterID string, limit int) (ids []string) {
	for _, g := range generations {
		ids = append(ids, r.ids(g, prefix, afterID, limit)...)
	}
	slices.SortFunc(ids, catalog.CompareIDs)
	ids = slices.Compact(ids)
	return ids[:min(limit, len(ids))]
}

func (r *Reader) ids(g generation, prefix, afterID string, limit int) (ids []string) {
	keys := r.txn.NewIterator(badger.IteratorOptions{Prefix: g.prefix()})
	defer keys.Close()
	start := g.prefix()
	if afterID != "" {
		start = append(g.key(afterID), 0)
	}
	keys.Seek(start)
	for _, run := range g.runsWith(prefix) {
		if keys.Valid() && len(ids) < limit && bytes.Compare(keys.Item().Key(), run) < 0 {
			keys.Seek(run)
		}
		for ; keys.ValidForPrefix(run) && len(ids) < limit; keys.Next() {
			if id := idOf(keys.Item().Key()); strings.HasPrefix(id, prefix) && !r.isDropped(g, id) {
				ids = append(ids, id)
			}
		}
	}
	return ids
}

// CountRatings counts a user's ratings, those of titles that the catalog lacks among them.
func (r *Reader) CountRatings(userID string) (count int, err error) {
	_, err = r.ratingsOf(userID, func(record []byte) error {
		for ; len(record) > 0; count++ {
			var ok bool
			if _, _, record, ok = cutRating(record); !ok {
				return errDamaged
			}
		}
		return nil
	})
	if err != nil {
		return 0, err
	}
	return count, nil
}
