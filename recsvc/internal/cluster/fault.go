package cluster

import (
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/service"
)

// A fault is a failure that lasts until the node sees it mended.
type fault struct {
	cause error
	seen  time.Time
}

// report shows a fault in the node's status, and logs it unless it is there already. A nil cause ends the fault.
func (n *Node) report(kind service.FaultKind, cause error) {
	n.mu.Lock()
	earlier, had := n.faults[kind]
	if cause == nil {
		delete(n.faults, kind)
	} else {
		n.faults[kind] = fault{cause: cause, seen: time.Now()}
	}
	n.mu.Unlock()

	switch {
	case cause == nil && had:
		n.cluster.log.Info("a fault in the cluster has ended", "kind", kind)
	case cause != nil && (!had || earlier.cause.Error() != cause.Error()):
		n.cluster.log.Error("a fault in the cluster", "kind", kind, "error", cause)
	}
}

// reported returns the fault of a kind, if [Node.report] has been told of one.
func (n *Node) reported(kind service.FaultKind) (fault, bool) {
	n.mu.Lock()
	defer n.mu.Unlock()
	f, found := n.faults[kind]
	return f, found
}

// currentFaults returns those that were reported and those that the store and a progress hold, the gravest first.
func (n *Node) currentFaults(p progress) (faults []service.Fault) {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, kind := range service.FaultKinds {
		cause := n.faults[kind].cause
		switch kind {
		case service.StoreFault:
			cause = n.store.Damage()
		case service.LinkFault:
			cause = p.unreachable
		case service.LogFault:
			cause = p.stuck
		}
		if cause != nil {
			faults = append(faults, service.Fault{Kind: kind, Detail: cause.Error()})
		}
	}
	return faults
}
