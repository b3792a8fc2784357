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
// Each channel is closed when that job has had its turn.
type turns []chan struct{}

func newTurns(jobs int) turns {
	t := make(turns, jobs)
	for job := range t {
		t[job] = make(chan struct{})
	}
	return t
}

// take waits for the job before. That is never long, since jobs begin in order and are of one size.
func (t turns) take(job int, step func()) {
	if job > 0 {
		<-t[job-1]
	}
	step()
	close(t[job])
}
