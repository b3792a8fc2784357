package cluster

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// format is the version of all that a cluster keeps in NATS.
const format = 1

// resources are what a cluster keeps in NATS.
type resources struct {
	// id tells this cluster from any that had the same name.
	id            string
	objects       jetstream.ObjectStore
	objectBucket  string
	state, leases jetstream.KeyValue
	js            jetstream.JetStream
	// leaders asks a stream's leader, where a bucket's own Get or List may ask a replica that lags.
	leaders nats.JetStreamContext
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

var errNoCluster = errors.New("NATS has no record of the cluster, so it has lost its data or is not the cluster's NATS; " +
	"bring that data back, or found a new cluster from a node's backup")

// open finds the resources of a cluster that has been founded. Once it has, it asks NATS nothing.
func (c *Cluster) open(ctx context.Context) (*resources, error) { return c.setUp(ctx, false) }

// awaitOpen is open with patience, and founds the cluster if there is none. So it is only for a
// store that is in no cluster yet: one that is would found an empty cluster in place of its own.
func (c *Cluster) awaitOpen(ctx context.Context) (r *resources, err error) {
	err = persist(ctx, 2*requestTimeout, func(ctx context.Context) error {
		r, err = c.setUp(ctx, true)
		return err
	})
	return r, err
}

// setUp makes the resources that are missing.
func (c *Cluster) setUp(ctx context.Context, mayFound bool) (*resources, error) {
	if r := c.opened.Load(); r != nil {
		return r, nil
	}
	if err := c.checkConnection(); err != nil {
		return nil, err
	}
	leaders, err := c.conn.JetStream()
	if err != nil {
		return nil, err
	}
	r := &resources{js: c.js, leaders: leaders, objectBucket: c.name + "_objects"}
	founded, err := c.founded(ctx, r)
	if err != nil {
		return nil, fmt.Errorf("looking for the cluster in JetStream, which must be enabled: %w", err)
	}
	if !founded && !mayFound {
		return nil, errNoCluster
	}
	replicas := c.replicas
	if replicas == 0 && c.conn.ConnectedClusterName() != "" {
		replicas = 3
	}
	if err := c.ensureResources(ctx, r, replicas); err != nil {
		return nil, fmt.Errorf("setting up JetStream, which must be enabled on as many NATS servers as there are replicas (%d): %w", max(replicas, 1), err)
	}
	c.opened.Store(r)
	return r, nil
}

// founded reports whether NATS has the cluster's identity. It refuses one without its log, since a new log would pass for the old.
func (c *Cluster) founded(ctx context.Context, r *resources) (_ bool, err error) {
	if r.state, err = c.js.KeyValue(ctx, c.name+"_state"); errors.Is(err, jetstream.ErrBucketNotFound) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	who, err := getRecord[identity](ctx, r, identityKey)
	if err != nil || who.revision == 0 {
		return false, err
	}
	if _, err = c.js.Stream(ctx, c.logStream()); errors.Is(err, jetstream.ErrStreamNotFound) {
		err = fmt.Errorf("NATS has lost the stream %s; found a new cluster from a node's backup, under another name", c.logStream())
	}
	return true, err
}

// ensureResources writes the identity last, so that a cluster which has one is whole.
func (c *Cluster) ensureResources(ctx context.Context, r *resources, replicas int) (err error) {
	if r.state, err = c.ensureBucket(ctx, "state", replicas, 0); err != nil {
		return err
	}
	if err := c.ensureStreams(ctx, replicas); err != nil {
		return err
	}
	if r.objects, err = c.ensureObjects(ctx, r.objectBucket, replicas); err != nil {
		return err
	}
	if r.leases, err = c.ensureBucket(ctx, "leases", replicas, leaseTime); err != nil {
		return err
	}
	r.id, err = identify(ctx, r)
	return err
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

func (c *Cluster) ensureObjects(ctx context.Context, name string, replicas int) (jetstream.ObjectStore, error) {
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
	who, err := getRecord[identity](ctx, r, identityKey)
	switch {
	case err != nil:
		return err
	case who.revision == 0:
		return errNoCluster
	case who.value.ID != r.id:
		return lastingError{errOtherCluster}
	}
	c.logCreated.Store(created.UnixNano())
	return nil
}

// identify returns the cluster's id, which the first process to ask draws.
func identify(ctx context.Context, r *resources) (string, error) {
	const idLength = 12
	stored, err := getRecord[identity](ctx, r, identityKey)
	who := stored.value
	if err == nil && stored.revision == 0 {
		who = identity{ID: rand.Text()[:idLength], Format: format}
		_, err = putRecord(ctx, r.state, identityKey, who, 0)
	}
	if err == nil && who.Format > format {
		err = lastingError{fmt.Errorf("the cluster has format %d, and this recsvc reads up to format %d; use a newer recsvc", who.Format, format)}
	}
	return who.ID, err
}

// A record is the value of a key in the cluster's state.
type record[T any] struct {
	value    T
	revision uint64
	// written is by NATS's clock.
	written time.Time
}

// getRecord returns the zero value for a key that was never put.
func getRecord[T any](ctx context.Context, r *resources, key string) (found record[T], err error) {
	bucket := r.state.Bucket()
	m, err := r.lastMessage(ctx, "KV_"+bucket, "$KV."+bucket+"."+key)
	if errors.Is(err, nats.ErrMsgNotFound) {
		return found, nil
	} else if err != nil {
		return found, err
	}
	found.revision, found.written = m.Sequence, m.Time
	if len(m.Data) > 0 { // A key that was deleted has a revision, but no value.
		err = json.Unmarshal(m.Data, &found.value)
	}
	return found, err
}

// lastMessage asks a stream's leader. It may report [nats.ErrMsgNotFound].
func (r *resources) lastMessage(ctx context.Context, stream, subject string) (*nats.RawStreamMsg, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	return r.leaders.GetLastMsg(stream, subject, nats.Context(ctx))
}

// putRecord fails unless the key still has the revision that [getRecord] gave. It returns the new one.
func putRecord[T any](ctx context.Context, bucket jetstream.KeyValue, key string, value T, revision uint64) (uint64, error) {
	encoded, err := json.Marshal(value)
	if err != nil {
		return 0, lastingError{err}
	}
	revision, err = bucket.Update(ctx, key, encoded, revision)
	return revision, markRefusal(err)
}
