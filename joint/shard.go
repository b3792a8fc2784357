package joint

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// A shard is a run of viewers that one goroutine handles.
type shard struct{ first, end int }

// split cuts viewers into shards by their number alone, never by the number of
// cores. Sums over shards then round alike on every machine.
func split(viewers int) []shard {
	const leastViewers, mostShards = 64, 64
	shards := make([]shard, min((viewers+leastViewers-1)/leastViewers, mostShards))
	for i := range shards {
		shards[i] = shard{first: i * viewers / len(shards), end: (i + 1) * viewers / len(shards)}
	}
	return shards
}

// inParallel runs jobs on all cores.
func inParallel(jobs int, do func(job int)) {
	var workers sync.WaitGroup
	var taken atomic.Int64
	for range min(runtime.GOMAXPROCS(0), jobs) {
		workers.Go(func() {
			for job := int(taken.Add(1)) - 1; job < jobs; job = int(taken.Add(1)) - 1 {
				do(job)
			}
		})
	}
	workers.Wait()
}

// turns has jobs of [inParallel] take one step each in the order of their numbers.
// No job waits for that: an early step is left for the job before it to take.
type turns struct {
	mu sync.Mutex
	// steps is by job, and next is the first that has not been taken.
	steps []func()
	next  int
}

func newTurns(jobs int) *turns { return &turns{steps: make([]func(), jobs)} }

// take has a job's step taken in its turn. All have been once every job has called it.
func (t *turns) take(job int, step func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for t.steps[job] = step; t.next < len(t.steps) && t.steps[t.next] != nil; t.next++ {
		t.steps[t.next]()
		t.steps[t.next] = nil
	}
}
