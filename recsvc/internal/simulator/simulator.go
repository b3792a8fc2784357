// Package simulator plays made-up viewers, so that the demo has traffic to measure.
//
// They use a node as an app does: they ask for a list and report a play with its id, or
// they play something of their own choice. Their plays are stored like any other.
package simulator

import (
	"context"
	"errors"
	"log/slog"
	"math/rand/v2"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/app"
	"github.com/recsvc/recsvc/recsvc/internal/records"
)

// The viewers' habits differ from those that a first plan assumes, so that there is something to find out.
const (
	// FollowRate is the share of their plays that follow a list.
	FollowRate = 0.35
	// PositionDecay says how much less they play each later slot of it.
	PositionDecay = 1.1
)

// FirstBatch is a number of plays that is enough for intervals.
const FirstBatch = 6000

// Viewers are the users of one node, as the simulator plays them. They are not safe for concurrent use.
type Viewers struct {
	app    *app.App
	random *rand.Rand
	past   past
	// lastPlayed is the time of each user's latest simulated play.
	lastPlayed map[string]int64
}

// New returns the users who have rated or played something. The node must have a plan.
func New(ctx context.Context, a *app.App, seed uint64) (*Viewers, error) {
	snapshot, err := a.Snapshot()
	if err != nil {
		return nil, err
	}
	reader := a.Store().NewReader()
	defer reader.Close()
	past, err := readPast(ctx, reader, snapshot.Catalog())
	if err != nil {
		return nil, err
	}
	if len(past.users) == 0 {
		return nil, errors.New("no user has rated or played a title, so there are no viewers to simulate")
	}
	return &Viewers{app: a, random: rand.New(rand.NewPCG(seed, 0)), past: past, lastPlayed: map[string]int64{}}, nil
}

// Play has so many viewers, drawn at random, play a title now. One who finds nothing to watch leaves without.
func (v *Viewers) Play(ctx context.Context, visits int) error {
	const visitsAtOnce = 500
	for ; visits > 0; visits -= visitsAtOnce {
		var plays []records.NewPlay
		for range min(visits, visitsAtOnce) {
			if err := ctx.Err(); err != nil {
				return err
			}
			play, found, err := v.visit(pick(v.random, v.past.users))
			if err != nil {
				return err
			}
			if found {
				plays = append(plays, play)
			}
		}
		if _, err := v.app.Records.AddPlays(ctx, "", plays); err != nil {
			return err
		}
	}
	return nil
}

// Run plays the [FirstBatch], and then one viewer a second until ctx ends.
func Run(ctx context.Context, a *app.App, seed uint64, log *slog.Logger) {
	viewers, err := New(ctx, a, seed)
	if err == nil {
		err = viewers.Play(ctx, FirstBatch)
	}
	for tick := time.Tick(time.Second); err == nil; {
		select {
		case <-ctx.Done():
			return
		case <-tick:
			err = viewers.Play(ctx, 1)
		}
	}
	if ctx.Err() == nil {
		log.Warn("the simulated viewers have stopped", "error", err)
	}
}

func pick[T any](random *rand.Rand, choices []T) T { return choices[random.IntN(len(choices))] }
