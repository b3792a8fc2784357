package cluster

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/journal"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/service"
)

const (
	// changeWait is how long a small write that is in the log waits to be applied, as behind an import.
	changeWait = time.Minute
	// bulkWait is the same for an import or a plan, which itself takes time to apply.
	bulkWait = time.Hour
)

// Submit implements [service.Cluster].
func (n *Node) Submit(ctx context.Context, w journal.Write) (journal.Outcome, error) {
	if err := n.checkWritable(ctx); err != nil {
		return journal.Outcome{}, err
	}
	id := rand.Text()
	n.mu.Lock()
	n.waiting[id] = nil
	n.mu.Unlock()
	position, err := n.append(ctx, id, w)
	if err == nil {
		n.awaitApplied(ctx, w, position)
	}
	n.mu.Lock()
	e := n.waiting[id]
	delete(n.waiting, id)
	n.mu.Unlock()

	unfit, isUnfit := errors.AsType[unfitError](err)
	switch {
	case e != nil:
		return e.outcome, e.refusal
	case isUnfit:
		return journal.Outcome{}, unfit.error
	case ctx.Err() != nil:
		return journal.Outcome{}, ctx.Err()
	case err != nil:
		n.report(service.WriteFault, fmt.Errorf("the log did not take a write: %w", err))
		return journal.Outcome{}, refusal.Unavailable("the cluster did not confirm the write, which may or may not take effect; send it again: %v", err)
	}
	return journal.Outcome{}, refusal.Unavailable("the cluster has the write, but this node cannot tell what came of it; it is safe to send it again")
}

// awaitApplied returns once the node serves the write at a position, or will not soon.
func (n *Node) awaitApplied(ctx context.Context, w journal.Write, position uint64) {
	limit := changeWait
	if w.Import || w.Plan != nil || w.Change != nil && w.Change.AddLogCounts != nil {
		limit = bulkWait
	}
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	n.update(func(p *progress) { p.known = max(p.known, position) })
	n.waitFor(ctx, func(p progress) bool {
		return p.applied >= position || p.stuck != nil || p.unreachable != nil && time.Since(p.lost) > patience
	})
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		n.cluster.log.Warn("a write is in the log, but was not applied in time", "position", position, "waited", limit)
	}
}

// Sync implements [service.Cluster].
func (n *Node) Sync(ctx context.Context) error {
	if err := n.checkWritable(ctx); err != nil {
		return err
	}
	state, err := n.cluster.logState(ctx)
	if err != nil {
		return refusal.Unavailable("this node cannot tell whether it is up to date, and nothing was stored: %v", err)
	}
	return n.reach(ctx, state.LastSeq)
}

// checkWritable waits out a short outage.
func (n *Node) checkWritable(ctx context.Context) error {
	if p := n.waitFor(ctx, func(p progress) bool { return p.unreachable == nil || p.cutOff() }); p.unreachable != nil {
		return refusal.Unavailable("this node is cut off from its cluster, and nothing was stored: %v", p.unreachable)
	} else if p.stuck != nil {
		return refusal.Unavailable("this node cannot apply its cluster's writes, and nothing was stored; its log has the cause")
	}
	return nil
}

// append gives up once the node is cut off, so that the client can turn to another.
func (n *Node) append(ctx context.Context, id string, w journal.Write) (uint64, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	watch := time.AfterFunc(probeEvery, func() { cancel(n.waitFor(ctx, progress.cutOff).unreachable) })
	defer watch.Stop()
	return n.cluster.append(ctx, id, w)
}
