package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/recsvc/recsvc/recsvc/internal/journal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

const (
	// batchEntries is the most that are applied with one sync.
	batchEntries = 256
	// silence is how long a replica waits for entries that it knows of, before it asks again.
	silence = 1500 * time.Millisecond
	// endless is a position that no log reaches.
	endless = math.MaxUint64

	refound = "use an empty folder, or back this one up and restore it to found a new cluster"
)

var (
	errOtherCluster = errors.New("the data folder belongs to another cluster, or to one that NATS has lost; " + refound)
	// errInterrupted ends a replica's reading when all that it takes is to begin again.
	errInterrupted = errors.New("the reading of the log was interrupted")
	errNotFirst    = errors.New("the cluster has data already, and other data cannot be merged with it; " +
		"use an empty data folder, and import what is missing with --server")
)

// A stuckError is a failure to apply the log, as against one to reach it.
type stuckError struct{ error }

func (e stuckError) Unwrap() error { return e.error }

// A replica applies the log to one store. It is for one goroutine.
type replica struct {
	cluster *Cluster
	store   *store.Store
	at      store.Position
	// wanted returns a position that the log is known to have.
	wanted func() uint64
	// applied is told of entries once the store has them.
	applied func([]entry)
	// inStep, if not nil, is called when the replica begins to wait for entries with none left to apply.
	inStep func()
	// divergence is the [errDiverged] that was last found, if any.
	divergence error
}

// An entry is a write in the log, and what came of it.
type entry struct {
	id       string
	position store.Position
	write    journal.Write
	outcome  journal.Outcome
	// refusal is why the write changed nothing, here and on every other node.
	refusal error
}

// advance brings a store that is empty, or has followed this cluster, to exactly one position.
func (c *Cluster) advance(ctx context.Context, st *store.Store, position uint64) error {
	at, err := c.enrol(ctx, st)
	if err != nil {
		return err
	}
	if at.Entry > position {
		return lastingError{fmt.Errorf("the data folder has %d writes, and cannot go back to %d", at.Entry, position)}
	}
	r := &replica{cluster: c, store: st, at: at, wanted: func() uint64 { return position }, applied: func([]entry) {}}
	for moved := time.Now(); ; at = r.at {
		err := r.follow(ctx, position)
		if r.at != at {
			moved = time.Now()
		}
		if _, lasting := errors.AsType[lastingError](err); err == nil || lasting || time.Since(moved) > patience || !pause(ctx, retryPause) {
			return err
		}
	}
}

// follow applies entries up to a position, or until something fails. It can be called again.
func (r *replica) follow(ctx context.Context, until uint64) error {
	res, state, err := r.cluster.stateFor(ctx, r.at)
	if err == nil {
		err = r.align(ctx, res, state, until)
	}
	if err != nil || r.at.Entry >= until {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	messages, err := r.subscribe(ctx)
	if err == nil && r.inStep != nil && r.at.Entry >= state.LastSeq {
		r.inStep()
	}
	for err == nil && r.at.Entry < until {
		var batch []jetstream.Msg
		batch, err = r.receive(ctx, messages, until)
		err = cmp.Or(r.apply(ctx, res, batch), err)
	}
	if errors.Is(err, errBlobGone) && r.restore(ctx, res, until) == nil {
		return errInterrupted
	}
	return err
}

// stateFor is logState, for a log that a store at some position can follow.
func (c *Cluster) stateFor(ctx context.Context, at store.Position) (*resources, jetstream.StreamState, error) {
	opening, cancel := context.WithTimeout(ctx, 2*requestTimeout)
	defer cancel()
	res, err := c.open(opening)
	if err != nil {
		return nil, jetstream.StreamState{}, err
	}
	if res.id != at.Cluster {
		return nil, jetstream.StreamState{}, lastingError{errOtherCluster}
	}
	state, err := c.logState(ctx)
	if err == nil && state.LastSeq < at.Entry {
		err = fmt.Errorf("the log has only %d writes, and this node has applied %d; if that lasts, NATS has lost writes", state.LastSeq, at.Entry)
	}
	return res, state, err
}

// subscribe delivers the entries after the replica's position, until ctx ends. A nil
// message says that delivery has failed. NATS keeps no position for us: the store does.
func (r *replica) subscribe(ctx context.Context) (<-chan jetstream.Msg, error) {
	request, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	consumer, err := r.cluster.js.CreateConsumer(request, r.cluster.logStream(), jetstream.ConsumerConfig{
		DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: r.at.Entry + 1,
		AckPolicy: jetstream.AckNonePolicy, Replicas: 1, MemoryStorage: true, InactiveThreshold: patience,
	})
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errInterrupted, err)
	}
	context.AfterFunc(ctx, func() { r.cluster.dropConsumer(consumer.CachedInfo().Name) })
	messages := make(chan jetstream.Msg, batchEntries)
	deliver := func(m jetstream.Msg) {
		select {
		case messages <- m:
		case <-ctx.Done():
		}
	}
	consuming, err := consumer.Consume(deliver, jetstream.PullMaxMessagesWithBytesLimit(4*batchEntries, 32*inlineBytes), jetstream.PullHeartbeat(time.Second),
		jetstream.ConsumeErrHandler(func(jetstream.ConsumeContext, error) { go deliver(nil) }))
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errInterrupted, err)
	}
	context.AfterFunc(ctx, consuming.Stop)
	return messages, nil
}

// dropConsumer deletes one of the log's, so that a replica which often begins again leaves no pile of them.
func (c *Cluster) dropConsumer(name string) {
	ctx, cancel := context.WithTimeout(context.Background(), requestTimeout)
	defer cancel()
	_ = c.js.DeleteConsumer(ctx, c.logStream(), name) // Otherwise NATS deletes it once it has been idle.
}

// receive waits for the next entry, and returns it with those that have come after it.
// With an error it returns those that came before that, so that a replica gets as far as a gap.
func (r *replica) receive(ctx context.Context, messages <-chan jetstream.Msg, until uint64) (batch []jetstream.Msg, err error) {
	for next := r.at.Entry + 1; len(batch) == 0 || len(messages) > 0 && len(batch) < batchEntries && next <= until; {
		overdue := r.wanted() >= next
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(silence):
			if overdue {
				return nil, errInterrupted
			}
		case m := <-messages:
			if position := r.positionOf(m).Entry; position == next {
				batch, next = append(batch, m), next+1
			} else if position == 0 || position > next { // A server that lags may begin too early, which is harmless.
				return batch, errInterrupted
			}
		}
	}
	return batch, nil
}

// positionOf is the zero value for what is not an entry.
func (r *replica) positionOf(m jetstream.Msg) store.Position {
	if m == nil {
		return store.Position{}
	}
	meta, err := m.Metadata()
	if err != nil {
		return store.Position{}
	}
	return store.Position{Cluster: r.at.Cluster, Entry: meta.Sequence.Stream, Time: meta.Timestamp.UnixNano()}
}

// apply takes a large write on its own, so that it holds up no earlier one's answer.
func (r *replica) apply(ctx context.Context, res *resources, batch []jetstream.Msg) error {
	for len(batch) > 0 {
		n := max(leading(batch, func(m jetstream.Msg) bool { return m.Headers().Get(blobHeader) == "" }), 1)
		var entries []entry
		var unreadable error
		for _, m := range batch[:n] {
			e := entry{id: m.Headers().Get(jetstream.MsgIDHeader), position: r.positionOf(m)}
			if e.write, unreadable = res.decode(ctx, m); unreadable != nil {
				break
			}
			entries = append(entries, e)
		}
		if err := cmp.Or(r.applyEntries(ctx, entries), unreadable); err != nil {
			return stuckError{fmt.Errorf("applying write %d: %w", r.at.Entry+1, err)}
		}
		batch = batch[n:]
	}
	return nil
}

// leading counts the first items that pass a test.
func leading[T any](items []T, test func(T) bool) int {
	if i := slices.IndexFunc(items, func(item T) bool { return !test(item) }); i >= 0 {
		return i
	}
	return len(items)
}

func (r *replica) applyEntries(ctx context.Context, entries []entry) error {
	start := r.at.Entry
	defer func() {
		if r.at.Entry > start {
			r.applied(entries[:r.at.Entry-start])
		}
	}()
	for rest := entries; len(rest) > 0; {
		run := rest[:max(leading(rest, func(e entry) bool { return e.write.Change != nil && e.write.Change.AltersOnlyFeedback() }), 1)]
		if rest = rest[len(run):]; len(run) > 1 && r.applyTogether(ctx, run) {
			continue
		}
		for i := range run {
			if err := r.applyOne(ctx, &run[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

// applyTogether reports whether changes to ratings and plays went in with one sync. If not, none did.
func (r *replica) applyTogether(ctx context.Context, run []entry) bool {
	changes, next := make([]store.Change, len(run)), run[len(run)-1].position
	for i, e := range run {
		changes[i] = *e.write.Change
	}
	outcomes, err := r.store.At(next).ApplyTogether(ctx, changes)
	if err != nil {
		return false
	}
	for i := range run {
		run[i].outcome.Change = outcomes[i]
	}
	r.at = next
	return true
}

// applyOne passes over only a write that every node refuses. Any other failure stops the
// replica at that write, since going on would lose it.
func (r *replica) applyOne(ctx context.Context, e *entry) (err error) {
	next := e.position
	if e.write.Replace && next.Entry > 1 {
		e.refusal = errNotFirst
	} else if e.outcome, err = e.write.Apply(ctx, r.store.At(next)); store.Refused(err) {
		e.refusal = err
	}
	if e.refusal != nil {
		err = r.store.At(next).Skip(ctx)
	}
	if err == nil {
		r.at = next
	}
	return err
}
