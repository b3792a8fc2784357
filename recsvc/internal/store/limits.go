package store

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/dgraph-io/badger/v4/skl"

	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

const (
	memtableBytes = 16 << 20
	// transactionBytes and transactionRecords are what Badger derives from the memtable's size.
	transactionBytes   = memtableBytes * 15 / 100
	transactionRecords = transactionBytes / skl.MaxNodeSize
	// keyAndPositionBytes is room for a record's key, and for the position that a cluster adds to a write.
	keyAndPositionBytes = 1 << 10
)

var (
	errTooLarge = refusal.TooLarge("the records that the write changes take more than 2.5 MB, which is the limit of one write; " +
		"send it in smaller parts or as an import, and change the ratings of a user who has that many with POST /ratings")
	errRecordTooLarge = refusal.TooLarge("the record takes more than 64 MiB, which is the limit for one user's ratings, one title, its views, or the sites")
)

// Check reports why no store could apply the change, whatever it holds. A change that
// is too large gives a [refusal.ErrTooLarge]. One that passes may still be [Refused].
func (c Change) Check() error {
	if kinds := c.kinds(); kinds != 1 {
		return fmt.Errorf("a change must be of one kind, not %d", kinds)
	}
	switch {
	case c.PutNetwork != nil:
		return checkRecordFits(c.PutNetwork)
	case c.PutTitle != nil:
		return checkRecordFits(c.PutTitle)
	case c.PutUser != nil:
		return checkRecordFits(c.PutUser)
	case c.Fill != nil:
		return checkFillsFit(c.Fill.Put)
	case c.action() == nil:
		return errors.New("the change is of no known kind")
	}
	return nil // Ratings, plays and views that are too many for a transaction are stored as an import.
}

func checkRecordFits[Record any](record *Record) error {
	text, err := json.Marshal(record)
	if err == nil && len(text)+keyAndPositionBytes > transactionBytes {
		return errTooLarge
	}
	return err
}

func checkFillsFit(fills []Fill) error {
	bytes := keyAndPositionBytes
	for _, fill := range fills {
		text, err := json.Marshal(fill)
		if err != nil {
			return err
		}
		bytes += len(fill.key()) + len(text) + recordOverhead
		if bytes > transactionBytes || len(fills) > transactionRecords {
			return errTooLarge
		}
	}
	return nil
}
