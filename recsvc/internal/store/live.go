package store

import (
	"context"
	"errors"
	"slices"
	"sync"
)

// A liveWrite is a change to a few live records, waiting for its turn.
type liveWrite struct {
	change func(*draft) error
	err    error
	done   chan struct{} // closed once err is final
}

// writeQueue gathers the live writes that arrive while another writer has its turn.
type writeQueue struct {
	mu      sync.Mutex
	waiting []*liveWrite
	served  bool // A goroutine will take what is waiting.
}

// write applies all that change puts in its draft, durably, or none of it.
// change sees every earlier write, and may be called again with a fresh draft.
// ctx can end the wait for a turn, but not a write that has begun.
func (s *Store) write(ctx context.Context, change func(*draft) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	w := &liveWrite{change: s.stamped(change), done: make(chan struct{})}
	if unserved := s.queue.add(w); unserved {
		go s.serveQueue()
	}
	select {
	case <-w.done:
	case <-ctx.Done():
		if s.queue.withdraw(w) {
			return ctx.Err()
		}
		<-w.done
	}
	return w.err
}

func (q *writeQueue) add(w *liveWrite) (unserved bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.waiting = append(q.waiting, w)
	unserved, q.served = !q.served, true
	return unserved
}

// withdraw reports whether w was still waiting.
func (q *writeQueue) withdraw(w *liveWrite) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	i := slices.Index(q.waiting, w)
	if i >= 0 {
		q.waiting = slices.Delete(q.waiting, i, i+1)
	}
	return i >= 0
}

// take empties the queue. A goroutine that gets nothing no longer serves it.
func (q *writeQueue) take() []*liveWrite {
	q.mu.Lock()
	defer q.mu.Unlock()
	writes := q.waiting
	q.waiting, q.served = nil, len(writes) > 0
	return writes
}

// serveQueue commits writes until none is waiting. It takes turns with imports,
// so an import copies every write before it, and those after it edit its result.
func (s *Store) serveQueue() {
	for more := true; more; {
		s.writing.Lock()
		writes := s.queue.take()
		more = len(writes) > 0
		for len(writes) > 0 {
			n := s.commitGroup(writes)
			for _, w := range writes[:n] {
				close(w.done)
			}
			writes = writes[n:]
		}
		s.writing.Unlock()
	}
}

// commitGroup settles as many of the first writes as fit one transaction, and
// so one sync. It returns their number, which is at least 1.
func (s *Store) commitGroup(writes []*liveWrite) int {
	reader := s.openReader(true)
	defer reader.Close()
	whole := s.transactionRoom()
	left, err := whole, reader.err
	var erased []string
	if err == nil {
		err = s.beginTurn()
	}
	for i := 0; i < len(writes) && err == nil; i++ {
		d := newDraft(reader, left)
		switch refusal := writes[i].change(d); {
		case errors.Is(refusal, errTooLarge) && left != whole:
			writes = writes[:i] // It may fit a transaction of its own.
		case refusal != nil:
			writes[i].err = refusal
		default:
			left, err = d.room, d.apply()
			erased = append(erased, d.erased...)
		}
	}
	if err == nil {
		err = reader.txn.Commit()
	}
	if err != nil {
		for _, w := range writes {
			w.err = firstLine{err}
		}
		return len(writes)
	}
	if left != whole {
		s.acknowledge(reader.txn.ReadTs())
	}
	for _, id := range erased {
		s.erasures.add(id)
	}
	return len(writes)
}
