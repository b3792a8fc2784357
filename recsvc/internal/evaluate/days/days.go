// Package days replays a log of plays day by day. Each day is planned from the days before
// it, as a refresh at midnight would, and its plays are then put to the plan and to baselines.
// A share of the plays is first replaced by picks from the lists, so that each cache gets the traffic that it causes.
package days

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/models"
	"github.com/recsvc/recsvc/recsvc/internal/outlook"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Experiment is the settings of a replay.
type Experiment struct {
	// Settings are those of each day's refresh.
	Settings plans.Settings
	// Days is the number of the log's last days to replay.
	Days int
	// Site, if not empty, is the only one whose plays are counted.
	Site string
	// FollowRate, if given, replaces every user's recommendation weight, both in the plans and in the plays.
	FollowRate *float64
}

// Default returns the experiment that is run where nothing else is asked for.
func Default() Experiment { return Experiment{Settings: plans.Defaults(), Days: 14} }

// Check reports the first setting that is not valid.
func (e Experiment) Check() error {
	if e.Settings.Model == models.Given {
		return fmt.Errorf("given scores have no dates, so they cannot be replayed: choose %s", strings.Join(models.Names(), " or "))
	}
	if e.FollowRate != nil {
		if err := evaluate.CheckFollowRates(*e.FollowRate); err != nil {
			return err
		}
	}
	return cmp.Or(outlook.CheckDays(e.Days), e.Settings.Check())
}

// A policy decides what every site holds.
type policy interface {
	// begin readies the caches at the start of a day.
	begin(ctx context.Context, day catalog.Day) error
	// serve reports whether a play hits. Plays come in the order of their times.
	serve(r request) bool
}

// A contender is a policy in one replay, with what it has served so far.
type contender struct {
	name string
	policy
	// byUser has the traffic of all days.
	byUser []traffic
	days   []DayRow
}

// Run replays the plays that a store holds, and changes nothing.
func (e Experiment) Run(ctx context.Context, reader *store.Reader, progress evaluate.Progress) (Result, error) {
	if err := e.Check(); err != nil {
		return Result{}, err
	}
	d, err := dataset.Load(ctx, reader, dataset.Options{Seed: e.Settings.Seed, AnyDate: true})
	if err != nil {
		return Result{}, err
	}
	l, err := e.readLog(ctx, reader, d)
	if err != nil {
		return Result{}, err
	}
	result := Result{
		Settings: e.Settings, Site: e.Site, FollowRate: e.FollowRate, Simulated: d.Simulated, generated: sample.Generated(d.Catalog),
		Notes: slices.Concat(d.Warnings, d.Notes, d.Assumed(e.Settings.Assumptions()), l.notes),
	}
	worlds := e.worlds(reader, l)
	for i, day := range l.days {
		progress.Tell(i, len(l.days))
		for _, w := range worlds {
			if err := w.live(ctx, day); err != nil {
				return Result{}, fmt.Errorf("replaying %s: %w", day, err)
			}
		}
	}
	plain := slices.IndexFunc(worlds, func(w *world) bool { return w.planner.settings.Policy == joint.Blind })
	plan, blind := worlds[0].contenders[0], worlds[plain].contenders[0]
	for _, w := range worlds {
		for _, c := range w.contenders {
			result.Rows = append(result.Rows, c.row(plan, blind, w.lists, e.Settings.Seed))
		}
	}
	return result, nil
}

// replay puts one day's plays to the policy, which has begun that day.
func (c *contender) replay(l *playLog, day catalog.Day, seed uint64) {
	today := make([]traffic, len(l.users))
	for _, r := range l.between(day, day+1) {
		hit := c.serve(r)
		if l.counts(r) {
			today[r.user].add(l.size(r.rendition), hit)
			c.byUser[r.user].add(l.size(r.rendition), hit)
		}
	}
	c.days = append(c.days, DayRow{Day: day, Figures: figuresOf(today, seed)})
}
