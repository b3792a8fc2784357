package cluster

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/service"
)

// KeepLogShort takes a snapshot at each interval whenever this node holds the lease
// for that, and drops what the snapshots make needless. It returns when ctx ends.
//
// After a failure the node gives up the lease for a while, and for longer each time. Another
// node's data may be sound where its own is damaged, and each attempt may fill NATS for a moment.
func (n *Node) KeepLogShort(ctx context.Context, interval time.Duration) {
	since, tick := time.Now(), min(interval/2, time.Minute)
	var watching sync.WaitGroup
	defer watching.Wait()
	watching.Go(func() {
		for pause(ctx, tick) {
			n.noticeLaterSnapshot(ctx)
		}
	})
	shortestRest := max(tick, 2*renewEvery) // Other nodes ask for the lease in that time.
	for rest := shortestRest; ctx.Err() == nil; rest = min(2*rest, max(interval, leaseTime)) {
		standing, resign := context.WithCancel(ctx)
		n.Lead(standing, "snapshot", func(held context.Context) {
			for pause(held, tick) {
				if n.look().unreachable != nil { // The probe has said so.
					continue
				}
				switch err := n.shortenLog(held, since, interval); {
				case err == nil:
					n.endSharedSnapshotFault(time.Now())
					rest = shortestRest
				case !errors.Is(err, errRefreshing) && ctx.Err() == nil:
					n.report(service.SnapshotFault, fmt.Errorf("no snapshot was taken, so the log grows: %w", err))
					resign()
				}
			}
		})
		resign()
		pause(ctx, rest)
	}
}

// noticeLaterSnapshot ends this node's snapshot fault once another node has taken one.
func (n *Node) noticeLaterSnapshot(ctx context.Context) {
	if _, found := n.reported(service.SnapshotFault); !found {
		return
	}
	if kept, err := getRecord[[]snapshot](ctx, n.cluster.opened.Load(), snapshotsKey); err == nil && len(kept.value) > 0 {
		n.endSharedSnapshotFault(kept.value[len(kept.value)-1].Taken)
	}
}

// endSharedSnapshotFault ends one from before a time when the cluster's snapshots were in order.
// That says nothing of the node's own store, so a [storeError] stays.
func (n *Node) endSharedSnapshotFault(inOrder time.Time) {
	failed, _ := n.reported(service.SnapshotFault)
	if _, own := errors.AsType[storeError](failed.cause); !own && inOrder.After(failed.seen) {
		n.report(service.SnapshotFault, nil)
	}
}
