package service

import (
	"maps"
	"slices"
	"sync"
	"sync/atomic"
)

// pendingTitles keeps the titles that have been written, and are not yet in service.
// Writes are numbered from 1. The zero value is ready for use.
type pendingTitles struct {
	mu     sync.Mutex
	writes uint64
	// latest has each pending title's last write.
	latest map[string]uint64
	// duringLoad has the titles that a load under way may have missed. It is nil at other times.
	duringLoad map[string]bool

	// promised is the last write that a request must see, and served the last that is in service.
	promised, served atomic.Uint64
	// waiting counts the requests that wait for a step.
	waiting atomic.Int32
}

// note returns the number of the write.
func (p *pendingTitles) note(ids []string) (write uint64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.latest == nil {
		p.latest = map[string]uint64{}
	}
	p.writes++
	for _, id := range ids {
		p.latest[id] = p.writes
		if p.duringLoad != nil {
			p.duringLoad[id] = true
		}
	}
	return p.writes
}

func (p *pendingTitles) promise(write uint64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.promised.Store(max(p.promised.Load(), write))
}

// list returns the pending titles, and the number of writes so far.
func (p *pendingTitles) list() (ids []string, writes uint64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Collect(maps.Keys(p.latest)), p.writes
}

// settle notes that so many writes are in service.
func (p *pendingTitles) settle(writes uint64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	maps.DeleteFunc(p.latest, func(_ string, write uint64) bool { return write <= writes })
	p.served.Store(writes)
}

func (p *pendingTitles) beginLoad() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.duringLoad = map[string]bool{}
}

// endLoad returns the titles that have been noted since beginLoad.
func (p *pendingTitles) endLoad() []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	ids := slices.Collect(maps.Keys(p.duringLoad))
	p.duringLoad = nil
	return ids
}
