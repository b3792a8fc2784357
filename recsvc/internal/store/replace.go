package store

import (
	"context"
	"fmt"
	"io"

	"github.com/dgraph-io/badger/v4"
)

// Replace makes the store hold what a backup does, while it is being read. The store must
// be empty or an earlier state of the one backed up, so that an id means the same plan in both.
func (s *Store) Replace(ctx context.Context, backup io.Reader) error {
	in, err := openBackup(backup)
	if err != nil {
		return err
	}
	err = s.update(ctx, func(reader *Reader, batch *bulkWrite) (head, error) {
		r := replacement{reader: reader, batch: batch, loose: map[string][]byte{}}
		records := in.records(ctx)
		if err := records(r.add); err != nil {
			return head{}, err
		}
		return r.nextHead(), r.settle()
	})
	if err != nil {
		return fmt.Errorf("replacing the data: %w", err)
	}
	return nil
}

// A replacement puts a backup's records in generations that the head does not name yet.
type replacement struct {
	reader *Reader
	batch  *bulkWrite
	head   head // the backup's
	// loose holds the records that are live as soon as they are written, until the backup has
	// proved whole: those of the fill, and users' records in the plans that both stores keep.
	loose map[string][]byte
}

func (r *replacement) add(key, value []byte) error {
	switch in := space(key[0]); {
	case in == headSpace:
		return r.head.decode(value)
	case in == fillSpace:
		r.loose[string(key)] = value
		return nil
	case len(key) <= prefixBytes:
		return errBackupDamaged
	case in == planSpace && r.reader.head.keeps(generationOf(key)):
		if isPlanUserKey(key) {
			r.loose[string(key)] = value
		}
		return nil
	case in == planSpace:
		return r.batch.Set(key, value)
	}
	g := generationOf(key)
	c := collectionIn(g.space)
	if c == nil || !r.head.keeps(g) {
		return errBackupDamaged
	}
	g.number = r.renumber(c, g.number)
	return r.batch.Set(append(g.prefix(), key[prefixBytes:]...), value)
}

// renumber moves one of the backup's generations to beyond those that are live in the store.
func (r *replacement) renumber(c collection, number uint64) uint64 {
	_, lastLive := c.span(&r.reader.head.liveNumbers)
	firstBackedUp, _ := c.span(&r.head.liveNumbers)
	return *lastLive + 1 + (number - *firstBackedUp)
}

// nextHead returns the backup's head, with the numbers under which its records were written.
func (r *replacement) nextHead() head {
	next := r.head
	for _, c := range collections {
		first, last := c.span(&next.liveNumbers)
		*first, *last = r.renumber(c, *first), r.renumber(c, *last)
	}
	return next
}

// settle makes the loose records those of the backup.
func (r *replacement) settle() error {
	prefixes := [][]byte{{byte(fillSpace)}}
	for _, number := range r.reader.head.planNumbers() {
		prefixes = append(prefixes, generation{planSpace, number}.planUserKey(""))
	}
	for _, prefix := range prefixes {
		if err := r.deleteOthers(prefix); err != nil {
			return err
		}
	}
	for key, value := range r.loose {
		if err := r.batch.Set([]byte(key), value); err != nil {
			return err
		}
	}
	return nil
}

func (r *replacement) deleteOthers(prefix []byte) error {
	keys := r.reader.txn.NewIterator(badger.IteratorOptions{Prefix: prefix})
	defer keys.Close()
	for keys.Rewind(); keys.Valid(); keys.Next() {
		if _, kept := r.loose[string(keys.Item().Key())]; kept {
			continue
		}
		if err := r.batch.Delete(keys.Item().KeyCopy(nil)); err != nil {
			return err
		}
	}
	return nil
}
