package impact

import (
	"context"
	"sync"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

const (
	// smallWork is the most that a count may read for the store to be counted afresh for each request.
	smallWork = 200_000
	// A larger count is served for leastRest, or for restFactor times as long as it took if that is longer.
	leastRest  = time.Minute
	restFactor = 20
)

var errClosed = refusal.Unavailable("the server is shutting down")

// A Meter reports on one store, which one goroutine at a time counts. It is safe for concurrent use.
// Its reports are shared, and must not be changed.
type Meter struct {
	// measure is a field so that tests can watch the counts.
	measure func(context.Context) (report Report, work int, err error)
	// lifetime ends with Close. A count runs under it, so a request that gives up wastes none.
	lifetime context.Context
	end      context.CancelFunc

	mu sync.Mutex
	// running is the count under way, and last the latest that succeeded. Each may be nil.
	running, last *reading
}

// A reading is one count. Its other fields are set when done is closed.
type reading struct {
	done    chan struct{}
	report  Report
	err     error
	expires time.Time
}

// NewMeter returns the meter of a store.
func NewMeter(st *store.Store) *Meter {
	return newMeter(func(ctx context.Context) (Report, int, error) {
		reader := st.NewReader()
		defer reader.Close()
		return measure(ctx, reader)
	})
}

func newMeter(measure func(context.Context) (Report, int, error)) *Meter {
	lifetime, end := context.WithCancel(context.Background())
	return &Meter{measure: measure, lifetime: lifetime, end: end}
}

// Report may have to wait for a count. That of a small store has every play that was stored before the call.
func (m *Meter) Report(ctx context.Context) (Report, error) {
	m.mu.Lock()
	earlier := m.running
	m.mu.Unlock()
	for {
		r := m.current()
		if r == nil {
			return Report{}, errClosed
		}
		select {
		case <-r.done:
		case <-ctx.Done():
			return Report{}, ctx.Err()
		}
		// A count that began before the call may lack its plays. The next turn takes it only if it has not expired.
		if r != earlier {
			return r.report, r.err
		}
		earlier = nil
	}
}

// Latest returns the last report at once, and begins a count if that has expired. It reports false until a first count has ended.
func (m *Meter) Latest() (Report, bool) {
	m.current()
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.last == nil {
		return Report{}, false
	}
	return m.last.report, true
}

// current returns the last count if it has not expired, and else one that is under way. It returns nil after Close.
func (m *Meter) current() *reading {
	m.mu.Lock()
	defer m.mu.Unlock()
	switch {
	case m.lifetime.Err() != nil:
		return nil
	case m.last != nil && time.Now().Before(m.last.expires):
		return m.last
	case m.running == nil:
		m.running = &reading{done: make(chan struct{})}
		go m.take(m.running)
	}
	return m.running
}

func (m *Meter) take(r *reading) {
	defer close(r.done)
	began := time.Now()
	var work int
	if r.report, work, r.err = m.measure(m.lifetime); work > smallWork {
		r.expires = time.Now().Add(max(leastRest, restFactor*time.Since(began)))
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.running = nil
	if r.err == nil {
		m.last = r
	}
}

// Close ends a count that is under way, and waits for it. It must precede the closing of the store.
func (m *Meter) Close() {
	m.end()
	m.mu.Lock()
	running := m.running
	m.mu.Unlock()
	if running != nil {
		<-running.done
	}
}
