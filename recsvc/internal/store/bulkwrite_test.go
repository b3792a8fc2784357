package store

import (
	"context"
	"strconv"
	"testing"
)

func TestBulkWriteKeepsItsOrderAcrossTransactions(t *testing.T) {
	s, g := newStore(t), generation{userSpace, 99}
	const records = 100
	batch := s.newBulkWrite()
	defer batch.Cancel()
	for round := range 3 { // Each round fills more than one transaction.
		value := make([]byte, 2*s.db.MaxBatchSize()/records)
		value[0] = byte(round)
		for id := range records {
			check(t, batch.Set(g.key(strconv.Itoa(id)), value))
		}
	}
	check(t, batch.Delete(g.key("0")))
	check(t, batch.Flush())

	check(t, batch.Set(g.key("unsent"), []byte{2}))
	batch.Cancel()
	isError(t, batch.Set(g.key("late"), []byte{2}), errBatchEnded)
	isError(t, batch.Flush(), errBatchEnded)

	reader, found := s.NewReader(), 0
	defer reader.Close()
	check(t, reader.each(context.Background(), g, func(id string, value []byte) error {
		found++
		equal(t, "the round of record "+id, value[0], 2)
		return nil
	}))
	equal(t, "records", found, records-1)
}
