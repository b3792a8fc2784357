package store

import (
	"context"
	"runtime"
	"sync"
)

const (
	// readAheadItems is how many items a goroutine of [readAhead] takes at once.
	readAheadItems = 64
	// mostBatchesAhead bounds the memory that waits for a slow visitor.
	mostBatchesAhead = 16
)

// A readBatch is the results of a run of items. They end at the first that failed.
type readBatch[Result any] struct {
	results [readAheadItems]Result
	read    int
	err     error
	reading sync.WaitGroup
}

// readAhead calls read for the items on all cores, and visit with each result in the items' order, on the
// caller's goroutine. It stops at the first error. read is given an earlier result, whose memory it may reuse.
func readAhead[Item, Result any](ctx context.Context, items []Item, read func(Item, *Result) error, visit func(Item, *Result) error) error {
	batches := (len(items) + readAheadItems - 1) / readAheadItems
	ring := make([]readBatch[Result], min(4*runtime.GOMAXPROCS(0), mostBatchesAhead, batches))
	defer func() {
		for i := range ring {
			ring[i].reading.Wait()
		}
	}()
	begin := func(number int) {
		b, run := &ring[number%len(ring)], items[number*readAheadItems:min((number+1)*readAheadItems, len(items))]
		b.reading.Go(func() {
			for b.read = 0; b.read < len(run); b.read++ {
				if b.err = read(run[b.read], &b.results[b.read]); b.err != nil {
					return
				}
			}
		})
	}
	for number := range ring {
		begin(number)
	}
	for number := range batches {
		b := &ring[number%len(ring)]
		b.reading.Wait()
		for i := range b.read {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := visit(items[number*readAheadItems+i], &b.results[i]); err != nil {
				return err
			}
		}
		if b.err != nil {
			return b.err
		}
		if number+len(ring) < batches {
			begin(number + len(ring))
		}
	}
	return ctx.Err()
}
