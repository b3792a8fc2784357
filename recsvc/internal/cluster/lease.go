package cluster

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	// leaseTime is how long NATS keeps a lease that is not renewed. Its holder gives up sooner.
	leaseTime   = 10 * time.Second
	leaseMargin = 2 * time.Second
	renewEvery  = time.Second
)

// Lead runs a duty whenever this node holds the lease of some name, which one node does at a
// time. Only a node that is up to date takes a lease, and one that is stuck lets it lapse.
// The duty must return soon after its context ends. Lead returns when ctx does.
func (n *Node) Lead(ctx context.Context, name string, duty func(context.Context)) {
	l := lease{key: base64.RawURLEncoding.EncodeToString([]byte(name)), holder: rand.Text()}
	for ; ctx.Err() == nil; pause(ctx, renewEvery) {
		if n.waitFor(ctx, progress.upToDate); ctx.Err() != nil {
			return
		}
		l.bucket = n.cluster.opened.Load().leases
		if until, held := l.claim(ctx); held {
			n.cluster.log.Info("lease taken", "lease", name)
			l.hold(ctx, until, func() bool { return n.look().stuck == nil }, duty)
			n.cluster.log.Info("lease given up", "lease", name)
		}
	}
}

// A lease is a key that holds its holder's name, and that NATS deletes unless it is put again.
type lease struct {
	bucket      jetstream.KeyValue
	key, holder string
	revision    uint64
}

// claim takes the lease if it is free, or renews it, and says until when it can be relied on.
func (l *lease) claim(ctx context.Context) (until time.Time, held bool) {
	until = time.Now().Add(leaseTime - leaseMargin)
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	var revision uint64
	entry, err := l.bucket.Get(ctx, l.key) // A renewal whose answer was lost has changed the revision.
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		revision, err = l.bucket.Create(ctx, l.key, []byte(l.holder))
	} else if err == nil && string(entry.Value()) == l.holder {
		revision, err = l.bucket.Update(ctx, l.key, []byte(l.holder), entry.Revision())
	}
	if err != nil || revision == 0 {
		return time.Time{}, false
	}
	l.revision = revision
	return until, true
}

// hold runs the duty and renews the lease while the holder is fit, until it lapses or ctx ends.
func (l *lease) hold(ctx context.Context, until time.Time, fit func() bool, duty func(context.Context)) {
	held, lose := context.WithCancel(ctx)
	lapse := time.AfterFunc(time.Until(until), lose)
	defer lapse.Stop()
	var renewing sync.WaitGroup
	renewing.Go(func() {
		for pause(held, renewEvery) {
			if !fit() {
				continue
			}
			if until, renewed := l.claim(held); renewed {
				lapse.Reset(time.Until(until))
			}
		}
	})
	duty(held)
	lose()
	renewing.Wait()

	last, cancel := context.WithTimeout(context.WithoutCancel(ctx), requestTimeout)
	defer cancel()
	_ = l.bucket.Delete(last, l.key, jetstream.LastRevision(l.revision)) // Otherwise it lapses.
}
