package cluster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/recsvc/recsvc/recsvc/internal/journal"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

var (
	// errDiverged is that of a store which holds writes that the log has lost, as when NATS is put back to an old copy.
	errDiverged = errors.New("NATS has lost writes")
	// errNoSnapshot says that none is beyond a replica's position.
	errNoSnapshot = errors.New("no snapshot takes its place")
)

// diverged returns an [errDiverged] that says how it shows.
func diverged(format string, args ...any) error {
	return stuckError{lastingError{fmt.Errorf("%s, so %w; %s", fmt.Sprintf(format, args...), errDiverged, refound)}}
}

// align brings the replica to a position from which the log goes on, by way of a snapshot if need be.
func (r *replica) align(ctx context.Context, res *resources, state jetstream.StreamState, until uint64) error {
	if err := r.checkLastWrite(ctx, res, until); err != nil {
		return err
	}
	for r.at.Entry < min(until, state.LastSeq) {
		_, err := r.cluster.timeOf(ctx, r.at.Entry+1)
		if !errors.Is(err, jetstream.ErrMsgNotFound) {
			return err
		}
		if err := r.restore(ctx, res, until); errors.Is(err, errNoSnapshot) {
			return stuckError{fmt.Errorf("the log no longer has write %d, and %w yet; a node that has the write will take one", r.at.Entry+1, err)}
		} else if err != nil {
			return err
		}
	}
	return nil
}

// checkLastWrite refuses a log that has lost the store's last write, and has another in its place.
func (r *replica) checkLastWrite(ctx context.Context, res *resources, until uint64) error {
	if r.at.Entry == 0 {
		return nil
	}
	taken, err := r.cluster.timeOf(ctx, r.at.Entry)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return r.checkPurgedWrite(ctx, res, until)
	}
	if err != nil {
		return err
	}
	return r.checkTime(taken)
}

// checkPurgedWrite compares the store's last write with that of a snapshot at the same position.
// Without one, nothing can vouch for the store's data, and a later snapshot replaces it.
func (r *replica) checkPurgedWrite(ctx context.Context, res *resources, until uint64) error {
	kept, err := getRecord[[]snapshot](ctx, res, snapshotsKey)
	if err != nil {
		return err
	}
	for _, s := range kept.value {
		if s.Position.Entry == r.at.Entry {
			return r.checkTime(s.Position.Time)
		}
	}
	if err := r.restore(ctx, res, until); !errors.Is(err, errNoSnapshot) {
		return err
	}
	// The write was deleted by hand. To stop here would stop the very nodes that can mend that with a snapshot.
	return r.divergence
}

// checkTime takes the time of the cluster's write at the replica's position.
func (r *replica) checkTime(taken int64) error {
	r.divergence = nil
	if taken != r.at.Time {
		r.divergence = diverged("write %d in the log is not the one that this data folder has", r.at.Entry)
	}
	return r.divergence
}

// restore replaces the store's data by the newest snapshot that is not beyond a position. It may report [errNoSnapshot].
func (r *replica) restore(ctx context.Context, res *resources, until uint64) error {
	kept, err := getRecord[[]snapshot](ctx, res, snapshotsKey)
	if err != nil {
		return err
	}
	usable := slices.DeleteFunc(kept.value, func(s snapshot) bool { return s.Position.Entry > until || s.Position.Entry <= r.at.Entry })
	if len(usable) == 0 {
		return errNoSnapshot
	}
	s := usable[len(usable)-1]
	if err := r.checkPlans(s); err != nil {
		return err
	}
	r.cluster.log.Info("catching up from a snapshot", "position", s.Position.Entry)
	w := journal.Write{Replace: true, Attachment: res.getBlob(ctx, s.Blob)}
	if _, err := w.Apply(ctx, r.store.At(s.Position)); err != nil {
		return stuckError{fmt.Errorf("loading the snapshot of write %d: %w", s.Position.Entry, err)}
	}
	r.at, r.divergence = s.Position, nil
	r.applied([]entry{{position: s.Position, write: w}})
	return nil
}

// checkPlans refuses a snapshot in which an id means another plan than in the store, which would keep its own.
func (r *replica) checkPlans(s snapshot) error {
	reader := r.store.NewReader()
	defer reader.Close()
	own, err := planTimes(reader)
	if err != nil {
		return stuckError{err}
	}
	for id, made := range own {
		if theirs, kept := s.Plans[id]; kept && !theirs.Equal(made) {
			return diverged("the cluster's plan %s is not the one that this data folder has", id)
		}
	}
	return nil
}

// planTimes returns when each plan of a store was made, by its id.
func planTimes(reader *store.Reader) (map[string]time.Time, error) {
	ids, err := reader.Plans()
	if err != nil {
		return nil, err
	}
	made := map[string]time.Time{}
	for _, id := range ids {
		plan, err := plans.Read(reader, id)
		if err != nil {
			return nil, err
		}
		made[id] = plan.Created
	}
	return made, nil
}
