package store

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/dgraph-io/badger/v4"

	"github.com/recsvc/recsvc/catalog"
)

// UserIDs returns up to limit of those who have a record or a rating, and whose id
// has the prefix. It begins after afterID, or with the first if that is empty.
func (r *Reader) UserIDs(prefix, afterID string, limit int) ([]string, error) {
	if r.err != nil {
		return nil, r.err
	}
	ids := append(r.ids(r.head.users(), prefix, afterID, limit), r.ids(r.head.ratings(), prefix, afterID, limit)...)
	slices.SortFunc(ids, catalog.CompareIDs)
	ids = slices.Compact(ids)
	return ids[:min(limit, len(ids))], nil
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
			if id := idOf(keys.Item().Key()); strings.HasPrefix(id, prefix) {
				ids = append(ids, id)
			}
		}
	}
	return ids
}

// CountRatings counts a user's ratings, those of titles that the catalog lacks among them.
func (r *Reader) CountRatings(userID string) (count int, err error) {
	_, err = r.get(r.head.ratings().key(userID), func(record []byte) error {
		for ; len(record) > 0; count++ {
			var ok bool
			if _, _, record, ok = cutRating(record); !ok {
				return errDamaged
			}
		}
		return nil
	})
	if err != nil {
		return 0, fmt.Errorf("reading the ratings of user %q: %w", userID, err)
	}
	return count, nil
}
