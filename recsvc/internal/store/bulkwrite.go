package store

import (
	"cmp"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/dgraph-io/badger/v4"
)

// A bulkWrite is a batch of any size that stops before the disk is full. It must be cancelled when it is no longer needed.
//
// It fills one transaction while the one before is written, where Badger's own batch would wait.
// Only one is ever being written, which an inspection relies on to tell a kill from damage.
type bulkWrite struct {
	store *Store
	bytes atomic.Int64

	// mu guards the rest.
	mu      sync.Mutex
	filling *badger.Txn
	// writing is nil, or gives the outcome of the transaction before.
	writing chan error
	// err is the first failure, after which nothing more is written.
	err error
}

var errBatchEnded = errors.New("the batch has ended")

func (s *Store) newBulkWrite() *bulkWrite {
	return &bulkWrite{store: s, filling: s.db.NewTransaction(true)}
}

// Set keeps the key and the value. It is safe for concurrent use, as Delete is.
func (b *bulkWrite) Set(key, value []byte) error {
	const checkEvery = 1 << 20
	if len(value) > valueLogBytes {
		return errRecordTooLarge
	}
	size := int64(len(key) + len(value) + recordOverhead)
	if total := b.bytes.Add(size); total/checkEvery != (total-size)/checkEvery {
		if err := b.store.checkSpace(writeMargin + size); err != nil {
			return err
		}
	}
	return b.add(func(txn *badger.Txn) error { return txn.Set(key, value) })
}

// Delete keeps the key.
func (b *bulkWrite) Delete(key []byte) error {
	return b.add(func(txn *badger.Txn) error { return txn.Delete(key) })
}

func (b *bulkWrite) add(edit func(*badger.Txn) error) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.err != nil {
		return b.err
	}
	err := edit(b.filling)
	if !errors.Is(err, badger.ErrTxnTooBig) {
		return err
	}
	if b.send(); b.err == nil {
		b.err = edit(b.filling)
	}
	return b.err
}

// send begins to write what has been filled.
func (b *bulkWrite) send() {
	if b.awaitWriting(); b.err != nil {
		return
	}
	// The next is opened first, since Badger opens none while one is being written.
	full, outcome := b.filling, make(chan error, 1)
	b.filling, b.writing = b.store.db.NewTransaction(true), outcome
	full.CommitWith(func(err error) { outcome <- err })
}

func (b *bulkWrite) awaitWriting() {
	if b.writing != nil {
		b.err = cmp.Or(b.err, <-b.writing)
		b.writing = nil
	}
}

// Flush returns once all of the batch is durable.
func (b *bulkWrite) Flush() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.send()
	b.awaitWriting()
	return b.err
}

// Cancel drops what has not been sent, and waits for what has.
func (b *bulkWrite) Cancel() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.awaitWriting()
	b.filling.Discard()
	b.err = cmp.Or(b.err, errBatchEnded)
}
