package cluster

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// format is the version of all that a cluster keeps in NATS.
const format = 1

// resources are what a cluster keeps in NATS. A Get from a bucket may be answered by a
// replica that lags, so whatever is decided by one must be written with its revision.
type resources struct {
	// id tells this cluster from any that had the same name.
	id            string
	objects       jetstream.ObjectStore
	state, leases jetstream.KeyValue
}

const identityKey = "cluster"

// identity is the record that makes a cluster.
type identity struct {
	ID     string `json:"id"`
	Format int    `json:"format"`
}

func (c *Cluster) logStream() string   { return strings.ToUpper(c.name) + "_LOG" }
func (c *Cluster) queueStream() string { return strings.ToUpper(c.name) + "_TASKS" }

// subject is for the log if its first word is "log", and for the queue if it is "task".
func (c *Cluster) subject(words ...string) string { return c.name + "." + strings.Join(words, ".") }

// open finds the cluster's resources, and makes those that are missing. Once it has, it asks NATS nothing.
func (c *Cluster) open(ctx context.Context) (*resources, error) {
	if r := c.opened.Load(); r != nil {
		return r, nil
	}
	if err := c.checkConnection(); err != nil {
		return nil, err
	}
	r, replicas := new(resources), c.replicas
	if replicas == 0 && c.conn.ConnectedClusterName() != "" {
		replicas = 3
	}
	var founded uint64
	state, err := c.ensureBucket(ctx, "state", replicas, 0)
	if r.state = state; err == nil {
		_, founded, err = getRecord[identity](ctx, state, identityKey)
	}
	if err == nil && founded > 0 { // A new log would pass for the old one.
		if _, err = c.js.Stream(ctx, c.logStream()); errors.Is(err, jetstream.ErrStreamNotFound) {
			return nil, fmt.Errorf("NATS has lost the stream %s; found a new cluster from a node's backup, under another name", c.logStream())
		}
	}
	if err == nil {
		err = c.ensureStreams(ctx, replicas)
	}
	if err == nil {
		r.objects, err = c.ensureObjects(ctx, replicas)
	}
	if err == nil {
		r.leases, err = c.ensureBucket(ctx, "leases", replicas, leaseTime)
	}
	if err == nil {
		r.id, err = identify(ctx, r.state)
	}
	if err != nil {
		return nil, fmt.Errorf("setting up JetStream, which must be enabled on as many NATS servers as there are replicas (%d): %w", max(replicas, 1), err)
	}
	c.opened.Store(r)
	return r, nil
}

// awaitOpen is open, with patience.
func (c *Cluster) awaitOpen(ctx context.Context) (r *resources, err error) {
	err = persist(ctx, 2*requestTimeout, func(ctx context.Context) error {
		r, err = c.open(ctx)
		return err
	})
	return r, err
}

var errNoServer = errors.New("no NATS server can be reached")

func (c *Cluster) checkConnection() error {
	if !c.conn.IsConnected() {
		return errNoServer
	}
	return nil
}

// ensureStreams sets no limits, with which NATS would drop writes or tasks that are still needed.
func (c *Cluster) ensureStreams(ctx context.Context, replicas int) error {
	for _, config := range []jetstream.StreamConfig{
		{Name: c.logStream(), Subjects: []string{c.subject("log", ">")}, Replicas: replicas},
		{Name: c.queueStream(), Subjects: []string{c.subject("task", ">")}, Replicas: replicas, Retention: jetstream.WorkQueuePolicy},
	} {
		_, err := c.js.Stream(ctx, config.Name)
		if errors.Is(err, jetstream.ErrStreamNotFound) {
			_, err = c.js.CreateStream(ctx, config)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *Cluster) ensureObjects(ctx context.Context, replicas int) (jetstream.ObjectStore, error) {
	name := c.name + "_objects"
	objects, err := c.js.ObjectStore(ctx, name)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		return c.js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: name, Replicas: replicas})
	}
	return objects, err
}

func (c *Cluster) ensureBucket(ctx context.Context, name string, replicas int, ttl time.Duration) (jetstream.KeyValue, error) {
	name = c.name + "_" + name
	bucket, err := c.js.KeyValue(ctx, name)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		return c.js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: name, Replicas: replicas, TTL: ttl})
	}
	return bucket, err
}

// recognise refuses a log that another cluster has made under the same name since open,
// as one may after NATS has lost its data. Only a log that it has not seen costs a request.
func (c *Cluster) recognise(ctx context.Context, created time.Time) error {
	r := c.opened.Load()
	if r == nil || c.logCreated.Load() == created.UnixNano() {
		return nil
	}
	who, revision, err := getRecord[identity](ctx, r.state, identityKey)
	switch {
	case err != nil:
		return err
	case revision == 0:
		return errors.New("NATS has no record of the cluster")
	case who.ID != r.id:
		return lastingError{errOtherCluster}
	}
	c.logCreated.Store(created.UnixNano())
	return nil
}

// identify returns the cluster's id, which the first process to ask draws.
func identify(ctx context.Context, state jetstream.KeyValue) (string, error) {
	const idLength = 12
	who, revision, err := getRecord[identity](ctx, state, identityKey)
	if err == nil && revision == 0 {
		who = identity{ID: rand.Text()[:idLength], Format: format}
		_, err = putRecord(ctx, state, identityKey, who, 0)
	}
	if err == nil && who.Format > format {
		err = lastingError{fmt.Errorf("the cluster has format %d, and this recsvc reads up to format %d; use a newer recsvc", who.Format, format)}
	}
	return who.ID, err
}

// getRecord returns the zero value and revision 0 for a key that was never put.
func getRecord[T any](ctx context.Context, bucket jetstream.KeyValue, key string) (record T, revision uint64, err error) {
	entry, err := bucket.Get(ctx, key)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return record, 0, nil
	} else if err != nil {
		return record, 0, err
	}
	err = json.Unmarshal(entry.Value(), &record)
	return record, entry.Revision(), err
}

// putRecord fails unless the key still has the revision that [getRecord] gave. It returns the new one.
func putRecord[T any](ctx context.Context, bucket jetstream.KeyValue, key string, record T, revision uint64) (uint64, error) {
	value, err := json.Marshal(record)
	if err != nil {
		return 0, lastingError{err}
	}
	return bucket.Update(ctx, key, value, revision)
}
