// Package app puts together the parts of a running node, for the API to call.
package app

import (
	"cmp"
	"log/slog"

	"github.com/recsvc/recsvc/recsvc/internal/fill"
	"github.com/recsvc/recsvc/recsvc/internal/impact"
	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/playback"
	"github.com/recsvc/recsvc/recsvc/internal/records"
	"github.com/recsvc/recsvc/recsvc/internal/service"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/upkeep"
	"github.com/recsvc/recsvc/recsvc/internal/whatif"
)

// App is a service, and all that works through it.
type App struct {
	*service.Service
	Records   records.Records
	Jobs      *jobs.Runner
	Refresher *upkeep.Refresher
	Filler    *upkeep.Filler
	Sweeper   *whatif.Sweeper
	Manifests *playback.Manifests
	Impact    *impact.Meter
	// Damage returns what has been found wrong with the store, or nil.
	Damage func() error
}

// A Cluster carries a node's writes, and runs its refreshes.
type Cluster interface {
	service.Cluster
	jobs.Cluster
	upkeep.Workers
}

// Options have a zero value that suits a single node.
type Options struct {
	// Cluster is nil on a single node.
	Cluster Cluster
	// Log, if not nil, is told of the start and the end of each job, and of manifests that cannot be read.
	Log *slog.Logger
	// Fill, if not nil, replaces the defaults of a fill for which no options are given.
	Fill *fill.Options
	// UserMemory, if not 0, is the bytes in which users are kept ready for their lists.
	UserMemory int
}

// New serves a store. It need not have a plan yet.
func New(st *store.Store, o Options) (*App, error) {
	s, err := service.New(st, o.Cluster, o.UserMemory)
	if err != nil {
		return nil, err
	}
	log, fillOptions := cmp.Or(o.Log, slog.New(slog.DiscardHandler)), *cmp.Or(o.Fill, new(fill.Defaults()))
	runner := jobs.NewRunner(o.Cluster, log)
	return &App{
		Service:   s,
		Damage:    st.Damage,
		Records:   records.New(s),
		Jobs:      runner,
		Refresher: upkeep.NewRefresher(s, runner, o.Cluster),
		Filler:    upkeep.NewFiller(s, runner, fillOptions),
		Manifests: playback.NewManifests(fillOptions, log),
		Sweeper:   whatif.NewSweeper(s, runner),
		Impact:    impact.NewMeter(st),
	}, nil
}

// Close cancels the jobs that run and waits for them. No job starts after it.
// It must precede the closing of the store.
func (a *App) Close() {
	a.Jobs.Close()
	a.Manifests.Close()
	a.Impact.Close()
	a.Service.Close()
}
