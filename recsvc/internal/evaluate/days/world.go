package days

import (
	"cmp"
	"context"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// withoutNext ends the name of the plan that does not count next episodes.
const withoutNext = "-without-next"

// A world is the log as it would have been, had users followed the lists of one policy.
// Its contenders all serve those lists, so they get the same plays, and learn from no others.
type world struct {
	log     *playLog
	planner *planned
	// contenders has the planner's first.
	contenders []*contender
	lists      listTally
}

// worlds has that of the plan first. The baselines all serve the best lists, so they share the world of blind.
// Where there are series, the last is that of the plan without next episodes.
func (e Experiment) worlds(reader *store.Reader, l *playLog) []*world {
	worlds := []*world{e.newWorld(reader, l, string(e.Settings.Policy), e.Settings)}
	if e.Settings.Policy != joint.Blind {
		blind := e.Settings
		blind.Policy = joint.Blind
		worlds = append(worlds, e.newWorld(reader, l, string(joint.Blind), blind))
	}
	plain := worlds[len(worlds)-1]
	plain.enter("lru", newReactive(plain.log))
	plain.enter("last-week", &mostPlayed{log: plain.log, from: -week, to: 0})
	plain.enter("last-week-per-byte", &mostPlayed{log: plain.log, from: -week, to: 0, perByte: true})
	plain.enter("hindsight", &mostPlayed{log: plain.log, from: 0, to: 1, perByte: true})
	if e.Settings.NextEpisodes && l.catalog.NumSeries() > 0 {
		without := e.Settings
		without.NextEpisodes = false
		worlds = append(worlds, e.newWorld(reader, l, string(without.Policy)+withoutNext, without))
	}
	return worlds
}

func (e Experiment) newWorld(reader *store.Reader, l *playLog, name string, settings plans.Settings) *world {
	own := *l
	own.requests = slices.Clone(l.requests)
	w := &world{
		log:     &own,
		planner: &planned{reader: reader, settings: settings, followRate: e.FollowRate, catalog: l.catalog, followed: dataset.Followed{}},
	}
	w.enter(name, w.planner)
	return w
}

func (w *world) enter(name string, p policy) {
	w.contenders = append(w.contenders, &contender{name: name, policy: p, byUser: make([]traffic, len(w.log.users))})
}

// live plans a day, lets the users follow the plan's lists, and puts the day's plays to each contender.
func (w *world) live(ctx context.Context, day catalog.Day) error {
	// An interrupted search leaves a plan, but not the one that is to be judged.
	if err := cmp.Or(w.planner.begin(ctx, day), ctx.Err()); err != nil {
		return err
	}
	if err := w.follow(ctx, day); err != nil {
		return err
	}
	for _, c := range w.contenders[1:] {
		if err := c.begin(ctx, day); err != nil {
			return err
		}
	}
	for _, c := range w.contenders {
		c.replay(w.log, day, w.planner.settings.Seed)
	}
	return nil
}
