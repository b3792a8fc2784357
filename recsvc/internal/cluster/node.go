package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/service"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

const (
	probeEvery = time.Second
	// tokenWait is how long a request waits for the writes that its token stands for.
	tokenWait = 5 * time.Second
)

// Node is one store in a cluster, and a [service.Cluster].
type Node struct {
	cluster *Cluster
	store   *store.Store
	id      string // the cluster's
	start   store.Position

	// serving is held while writes are put in service, so that a late success hides no newer failure.
	serving sync.Mutex

	mu       sync.Mutex
	progress progress
	// changed is closed, and replaced, whenever progress changes.
	changed chan struct{}
	// waiting has this node's own writes by id, and nil until each is applied.
	waiting map[string]*entry
	// faults has those that progress does not.
	faults map[service.FaultKind]fault
}

func newNode(c *Cluster, st *store.Store, at store.Position) *Node {
	return &Node{
		cluster: c, store: st, id: at.Cluster, start: at, changed: make(chan struct{}), waiting: map[string]*entry{},
		faults:   map[service.FaultKind]fault{},
		progress: progress{applied: at.Entry, known: at.Entry, current: time.Unix(0, at.Time), catchingUp: true},
	}
}

// Follow applies the log to the store and puts it in service, until ctx ends.
func (n *Node) Follow(ctx context.Context, svc *service.Service) {
	var others sync.WaitGroup
	defer others.Wait()
	others.Go(func() { svc.FollowFills(ctx) })
	others.Go(func() { n.watchRefreshes(ctx) })
	others.Go(func() {
		for pause(ctx, probeEvery) {
			n.probe(ctx)
		}
	})
	others.Go(func() { n.mendServing(ctx, svc) })
	n.applyLog(ctx, svc)
}

// applyLog begins again after every failure, until ctx ends. A failure to read the log is a
// fault only once it has lasted, and while the log can be reached: the probe reports an outage.
func (n *Node) applyLog(ctx context.Context, svc *service.Service) {
	// failing is when the failures began that have had no success between them.
	var failing time.Time
	r := &replica{
		cluster: n.cluster, store: n.store, at: n.start,
		wanted: func() uint64 { return n.look().known },
		applied: func(entries []entry) {
			failing = time.Time{}
			n.publish(svc, entries)
		},
		inStep: func() {
			failing = time.Time{}
			n.update(func(p *progress) { p.stuck = nil })
		},
	}
	for wait := retryPause; ctx.Err() == nil; pause(ctx, wait) {
		err := r.follow(ctx, endless)
		if failing.IsZero() || n.look().unreachable != nil {
			failing = time.Now()
		}
		_, stuck := errors.AsType[stuckError](err)
		switch {
		case ctx.Err() != nil:
		case stuck:
			wait = min(2*wait, patience)
			n.getStuck(err)
		case time.Since(failing) > patience && !n.look().diverged():
			wait = probeEvery
			n.getStuck(fmt.Errorf("NATS answers, but does not deliver the log from write %d on: %w", r.at.Entry+1, err))
		default:
			wait = retryPause
		}
	}
}

func (n *Node) getStuck(cause error) {
	if was := n.look().stuck; was == nil || was.Error() != cause.Error() {
		n.cluster.log.Error("the node cannot go on with the log, and will try again", "error", cause)
	}
	n.update(func(p *progress) { p.stuck, p.catchingUp = cause, false })
}

// mendServing tries again to put in service what the store holds, whenever that has failed.
func (n *Node) mendServing(ctx context.Context, svc *service.Service) {
	for pause(ctx, tokenWait) {
		n.serving.Lock()
		if _, failed := n.reported(service.ServingFault); failed {
			n.report(service.ServingFault, svc.Reload())
		}
		n.serving.Unlock()
	}
}

// publish puts entries in service, and only then counts them as applied.
func (n *Node) publish(svc *service.Service, entries []entry) {
	var writes []service.Stored
	for _, e := range entries {
		if e.refusal == nil {
			writes = append(writes, service.Stored{Write: e.write, Outcome: e.outcome})
		}
	}
	n.serving.Lock()
	failure := svc.Absorb(writes...)
	if failure != nil {
		n.report(service.ServingFault, failure)
	}
	n.serving.Unlock()
	n.report(service.WriteFault, nil) // The log takes writes.
	n.update(func(p *progress) {
		for _, e := range entries {
			if earlier, own := n.waiting[e.id]; own && earlier == nil {
				e.refusal = cmp.Or(e.refusal, failure)
				n.waiting[e.id] = &e
			}
		}
		p.reach(entries[len(entries)-1].position.Entry)
	})
}

// probe asks how far the log goes.
func (n *Node) probe(ctx context.Context) {
	asked := time.Now()
	_, state, err := n.cluster.stateFor(ctx, n.position())
	if ctx.Err() != nil {
		return
	}
	if was := n.look().unreachable; err != nil && (was == nil || was.Error() != err.Error()) {
		n.cluster.log.Warn("cut off from the cluster: reads go on, and writes are refused", "error", err)
	} else if err == nil && was != nil {
		n.cluster.log.Info("back in the cluster")
	}
	n.update(func(p *progress) { p.probed(asked, state.LastSeq, err) })
}

func (n *Node) update(change func(*progress)) {
	n.mu.Lock()
	defer n.mu.Unlock()
	change(&n.progress)
	close(n.changed)
	n.changed = make(chan struct{})
}

func (n *Node) look() progress {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.progress
}

func (n *Node) position() store.Position {
	return store.Position{Cluster: n.id, Entry: n.look().applied}
}

// waitFor returns the first progress that passes a test, or the last one if ctx ends first.
func (n *Node) waitFor(ctx context.Context, test func(progress) bool) progress {
	for {
		n.mu.Lock()
		p, changed := n.progress, n.changed
		n.mu.Unlock()
		if test(p) {
			return p
		}
		select {
		case <-ctx.Done():
			return p
		case <-changed:
		}
	}
}

// CatchUp waits until the node has every write or is cut off, or ctx ends.
func (n *Node) CatchUp(ctx context.Context) {
	n.waitFor(ctx, func(p progress) bool { return !p.catchingUp })
}

// Status implements [service.Cluster].
func (n *Node) Status() service.ClusterStatus {
	p := n.look()
	status := service.ClusterStatus{
		Clustered: true, Connected: p.unreachable == nil, CatchingUp: p.catchingUp,
		Position: p.applied, Behind: p.known - p.applied, StaleSeconds: time.Since(p.current).Round(time.Millisecond).Seconds(),
		Token: n.id + "." + strconv.FormatUint(p.applied, 10),
	}
	if p.diverged() { // Other nodes give the token of its position for other data.
		status.Token = n.id + ".0"
	}
	if status.Faults = n.currentFaults(p); len(status.Faults) > 0 {
		status.Fault = status.Faults[0].Detail
	}
	return status
}

// Await implements [service.Cluster].
func (n *Node) Await(ctx context.Context, token string) error {
	number, ours := strings.CutPrefix(token, n.id+".")
	position, err := strconv.ParseUint(number, 10, 64)
	if !ours || err != nil {
		return refusal.Invalid("Recsvc-Token", "%.64q is not one that this cluster gave", token)
	}
	return n.reach(ctx, position)
}

// reach waits a little for the node to serve a position.
func (n *Node) reach(ctx context.Context, position uint64) error {
	if p := n.look(); p.diverged() && position > 0 {
		return refusal.Unavailable("this node's data is not its cluster's, since NATS has lost writes; ask another node")
	} else if p.applied >= position {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, tokenWait)
	defer cancel()
	if p := n.waitFor(ctx, func(p progress) bool { return p.applied >= position }); p.applied < position {
		return refusal.Unavailable("this node is %d writes behind; try again, or ask another node", position-p.applied)
	}
	return nil
}
