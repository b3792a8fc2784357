package store

import (
	"bytes"

	"github.com/dgraph-io/badger/v4"
)

// A cursor is the [recordSet] of one generation, for one goroutine that asks for records in
// the order of their ids. Where those lie close together, it is several times as quick as looking each up.
type cursor struct {
	generationRecords
	records *badger.Iterator
	// begun says that records has been given a place.
	begun bool
}

// newCursor returns one that must be closed.
func (r *Reader) newCursor(g generation) *cursor {
	return &cursor{generationRecords: generationRecords{r, g}, records: r.txn.NewIterator(badger.IteratorOptions{Prefix: g.prefix()})}
}

func (c *cursor) close() { c.records.Close() }

func (c *cursor) get(id string, read func([]byte) error) (found bool, err error) {
	// A search costs about as much as so many steps.
	const mostSteps = 8
	key := c.generation.key(id)
	for steps := 0; !c.begun || c.records.Valid() && bytes.Compare(c.records.Item().Key(), key) < 0; steps++ {
		if c.begun && steps < mostSteps {
			c.records.Next()
			continue
		}
		c.records.Seek(key)
		c.begun = true
	}
	if !c.records.Valid() || !bytes.Equal(c.records.Item().Key(), key) {
		return false, nil
	}
	return true, c.reader.store.value(c.records.Item(), read)
}
