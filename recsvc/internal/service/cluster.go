package service

import (
	"context"

	"github.com/recsvc/recsvc/recsvc/internal/journal"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// A Cluster carries writes to the stores of all its nodes, in one order. It tells
// [Service.Absorb] of each write that it applies to this node's.
type Cluster interface {
	// Submit returns once the cluster has the write and this node serves it.
	Submit(context.Context, journal.Write) (journal.Outcome, error)
	// Await returns once this node serves every write that a token stands for.
	Await(ctx context.Context, token string) error
	// Sync returns once this node serves every write that the cluster has now.
	Sync(context.Context) error
	Status() ClusterStatus
}

// ClusterStatus says how a node stands to its cluster. A single node has the zero value.
type ClusterStatus struct {
	Clustered bool `json:"clustered"`
	// Connected says that the node reaches the cluster's log, and so takes writes.
	Connected bool `json:"connected"`
	// CatchingUp is set from a node's start until it first has every write, or is cut off or stuck.
	CatchingUp bool `json:"catching_up"`
	// Position counts the writes that the node serves, and Behind the further ones that it knows of.
	Position uint64 `json:"applied"`
	Behind   uint64 `json:"behind"`
	// StaleSeconds is the time since the node last knew that it had every write.
	StaleSeconds float64 `json:"stale_seconds"`
	// Token stands for the writes that the node serves.
	Token string `json:"token,omitempty"`
	// Fault is the detail of the first of Faults, which has the gravest first.
	Fault  string  `json:"fault,omitempty"`
	Faults []Fault `json:"faults,omitempty"`
}

// A Fault is a failure of a node that has not been mended.
type Fault struct {
	Kind   FaultKind `json:"kind"`
	Detail string    `json:"detail"`
}

// FaultKind says what a node fails to do.
type FaultKind string

// The kinds of fault.
const (
	StoreFault    FaultKind = "store"    // rely on its data, which is damaged
	LinkFault     FaultKind = "link"     // reach the log
	LogFault      FaultKind = "log"      // apply the next write
	ServingFault  FaultKind = "serving"  // put in service what it has stored
	WriteFault    FaultKind = "write"    // have the log take a write
	SnapshotFault FaultKind = "snapshot" // take a snapshot
)

// FaultKinds lists them, the gravest first.
var FaultKinds = []FaultKind{StoreFault, LinkFault, LogFault, ServingFault, WriteFault, SnapshotFault}

// ClusterStatus is cheap enough for every request.
func (s *Service) ClusterStatus() ClusterStatus {
	if s.cluster == nil {
		return ClusterStatus{}
	}
	return s.cluster.Status()
}

// Await waits for the writes that a [ClusterStatus.Token] stands for. A single node has them all.
func (s *Service) Await(ctx context.Context, token string) error {
	if s.cluster == nil {
		return nil
	}
	return s.cluster.Await(ctx, token)
}

// Finds looks for what a write refers to. Before it reports a miss it catches up and looks
// again, since another node may just have stored that.
func (s *Service) Finds(ctx context.Context, look func() (bool, error)) (bool, error) {
	if found, err := look(); found || err != nil || s.cluster == nil {
		return found, err
	}
	if err := s.cluster.Sync(ctx); err != nil {
		return false, err
	}
	return look()
}

// Ready reports [refusal.ErrUnavailable] unless the node should be sent requests.
func (s *Service) Ready() error {
	if status := s.ClusterStatus(); status.CatchingUp {
		return refusal.Unavailable("the node is catching up with its cluster, and is %d writes behind", status.Behind)
	}
	_, err := s.Plan()
	return err
}
