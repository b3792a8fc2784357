package cluster

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/journal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Join makes a store one of the cluster's. If it holds a single node's data, that becomes
// the cluster's, which must have none yet. A store that has joined before needs no answer
// from NATS, so that its node can start while cut off.
func Join(ctx context.Context, c *Cluster, st *store.Store) (*Node, error) {
	at, err := c.enrol(ctx, st)
	if errors.Is(err, errOwnData) {
		at, err = c.adopt(ctx, st)
	}
	if err != nil {
		return nil, fmt.Errorf("joining the cluster: %w", err)
	}
	n := newNode(c, st, at)
	if n.probe(ctx); errors.Is(n.progress.unreachable, errOtherCluster) {
		return nil, fmt.Errorf("joining the cluster: %w", errOtherCluster)
	}
	return n, nil
}

var errOwnData = errors.New("the data folder holds a single node's data; use an empty one")

// enrol returns a store's position. It gives an empty one the position before the first write.
func (c *Cluster) enrol(ctx context.Context, st *store.Store) (store.Position, error) {
	reader := st.NewReader()
	defer reader.Close()
	at, err := reader.Position()
	if err != nil || at != (store.Position{}) {
		return at, err
	}
	if empty, err := reader.Empty(); err != nil {
		return at, err
	} else if !empty {
		return at, lastingError{errOwnData}
	}
	res, err := c.awaitOpen(ctx)
	if err != nil {
		return at, err
	}
	at = store.Position{Cluster: res.id, Time: time.Now().UnixNano()}
	return at, st.At(at).Skip(ctx)
}

// adopt makes a store's data the first write of the log. If that fails, the store stays as it was.
func (c *Cluster) adopt(ctx context.Context, st *store.Store) (store.Position, error) {
	res, err := c.awaitOpen(ctx)
	if err != nil {
		return store.Position{}, err
	}
	if last, err := c.lastPosition(ctx); err != nil {
		return store.Position{}, err
	} else if last > 0 {
		return store.Position{}, errNotFirst
	}
	backup := produce(func(w io.Writer) error { return st.Backup(ctx, w) })
	defer backup.Close()
	position, err := c.append(ctx, rand.Text(), journal.Write{Replace: true, Attachment: backup})
	if err != nil {
		return store.Position{}, err
	} else if position > 1 { // Another write came first, so every node passes over this one.
		return store.Position{}, errNotFirst
	}
	c.log.Info("the data folder's contents are now the cluster's")
	at := store.Position{Cluster: res.id, Entry: position}
	ctx = context.WithoutCancel(ctx)
	err = persist(ctx, requestTimeout, func(ctx context.Context) (err error) {
		at.Time, err = c.timeOf(ctx, position)
		return err
	})
	if err != nil {
		return at, fmt.Errorf("the cluster has the data, but this folder could not join it; serve from an empty one: %w", err)
	}
	return at, st.At(at).Skip(ctx)
}
