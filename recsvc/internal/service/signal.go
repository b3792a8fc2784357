package service

import (
	"sync"
	"sync/atomic"
	"time"
)

// wake never waits: one signal that is pending stands for any number.
func wake(signal chan<- struct{}) {
	select {
	case signal <- struct{}{}:
	default:
	}
}

// A broadcast tells all who wait of the next event. Its zero value is ready for use.
type broadcast struct {
	mu     sync.Mutex
	signal chan struct{}
}

// next returns a channel that is closed at the next event.
func (b *broadcast) next() <-chan struct{} {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.signal == nil {
		b.signal = make(chan struct{})
	}
	return b.signal
}

func (b *broadcast) send() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.signal != nil {
		close(b.signal)
		b.signal = nil
	}
}

// A delay runs a task after a pause, once for all who ask during that pause. Its zero value is ready for use.
type delay struct {
	pausing atomic.Bool
	// running is held while the task runs, and guards stopped.
	running sync.Mutex
	stopped bool
}

func (d *delay) start(pause time.Duration, task func()) {
	if !d.pausing.CompareAndSwap(false, true) {
		return
	}
	time.AfterFunc(pause, func() {
		d.running.Lock()
		defer d.running.Unlock()
		d.pausing.Store(false)
		if !d.stopped {
			task()
		}
	})
}

// stop waits for the task if it runs. It never runs again.
func (d *delay) stop() {
	d.running.Lock()
	defer d.running.Unlock()
	d.stopped = true
}
