package servers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strconv"

	"golang.org/x/sync/errgroup"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/catalog/forecast"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/outlook"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Experiment replays daily views against each placement, by
// the regional and by the national forecast.
type Experiment struct {
	Forecast forecast.Options
	// Days is how many of the last days are replayed, at most.
	Days int
	// Reactive is the share of each server's disk that is an LRU cache, and not placed.
	Reactive float64
	// Where there are no sites, each region has one of this capacity, split evenly over so many servers.
	Servers  int
	Capacity int64
	// Device plays the views that name no resolution.
	Device catalog.Resolution
	Seed   uint64
}

// Default returns the experiment's defaults.
func Default() Experiment {
	s := plans.Defaults()
	return Experiment{Forecast: forecast.Options{Method: forecast.SES}, Days: 14, Servers: 4, Capacity: s.Capacity, Device: s.DefaultDevice, Seed: s.Seed}
}

// Check reports the first setting that is not valid.
func (e Experiment) Check() error {
	const mostServers = 500
	switch {
	case !(e.Reactive >= 0 && e.Reactive < 1):
		return fmt.Errorf("reactive %v is not a share from 0 to below 1", e.Reactive)
	case e.Servers < 1 || e.Servers > mostServers:
		return fmt.Errorf("servers %d is not between 1 and %d", e.Servers, mostServers)
	case e.Capacity < int64(e.Servers):
		return fmt.Errorf("capacity %d is less than a byte for each of %d servers", e.Capacity, e.Servers)
	}
	return cmp.Or(outlook.CheckDays(e.Days), e.Forecast.Check())
}

// Run replays the views of a store, whose dataset is d.
func (e Experiment) Run(ctx context.Context, reader *store.Reader, d *dataset.Dataset, progress evaluate.Progress) (Result, error) {
	span, first, err := e.days(ctx, reader)
	if err != nil {
		return Result{}, err
	}
	t, err := readTrace(ctx, reader, d.Catalog, e.Device, first)
	if err != nil {
		return Result{}, err
	}
	sites, notes, err := e.sites(d.Network, t)
	if err != nil {
		return Result{}, err
	}
	for day := first; day < span.End; day++ {
		ahead, err := outlook.After(ctx, reader, outlook.Span{First: span.First, End: day}, e.Forecast)
		if err != nil {
			return Result{}, err
		}
		for _, site := range sites {
			if err := site.replayDay(ctx, t, ahead, e.Seed); err != nil {
				return Result{}, fmt.Errorf("site %q on %s: %w", site.name, day, err)
			}
		}
		progress.Tell(int(day-first)+1, int(span.End-first))
	}
	result := e.summarize(sites)
	result.Simulated, result.generated, result.Notes = d.Simulated, sample.Generated(d.Catalog), append(notes, t.notes()...)
	return result, nil
}

// days returns the days that are read, and the first that is replayed. That one
// fills empty servers, and is not counted.
func (e Experiment) days(ctx context.Context, reader *store.Reader) (span outlook.Span, first catalog.Day, err error) {
	const least = 3
	span, err = outlook.Recent(ctx, reader, outlook.Memory+1+e.Days)
	switch {
	case err != nil:
		return span, 0, err
	case span.Days() == 0:
		return span, 0, outlook.ErrNoViews
	case span.Days() < least:
		return span, 0, fmt.Errorf("a replay needs %d days of views, to forecast from, to fill the servers and to count, and the store has %d", least, span.Days())
	}
	return span, max(span.First+1, span.End-catalog.Day(e.Days)-1), nil
}

// siteTrial is a site, once for each forecast and placement.
type siteTrial struct {
	name, region string
	clusters     []*cluster
}

// sites returns the sites that have views to replay, and notes on the others.
func (e Experiment) sites(network catalog.Network, t *trace) (trials []siteTrial, notes []string, err error) {
	sites := network.Sites
	if len(sites) == 0 {
		sites = e.evenSites(t.regions())
		notes = append(notes, fmt.Sprintf("No sites were imported, so each region has %s on %d equal servers.", catalog.FormatSize(e.Capacity), e.Servers))
	}
	for _, site := range sites {
		if t.plays[site.Region] == nil {
			notes = append(notes, fmt.Sprintf("Site %q is left out: its region has no views to replay.", site.Name))
			continue
		}
		trial := siteTrial{name: site.Name, region: site.Region}
		for _, kind := range forecastKinds() {
			for _, site.Placement = range catalog.Placements() {
				c, err := newCluster(site, kind, e.Reactive)
				if err != nil {
					return nil, nil, fmt.Errorf("site %q: %w", site.Name, err)
				}
				trial.clusters = append(trial.clusters, c)
			}
		}
		trials = append(trials, trial)
	}
	if len(trials) == 0 {
		return nil, nil, errors.New("there is nothing to replay: in the last days, no site's region has views of a title with a playable rendition")
	}
	return trials, notes, nil
}

func forecastKinds() []string { return []string{catalog.Regional, catalog.National} }

func (e Experiment) evenSites(regions []string) (sites []catalog.Site) {
	machines := make([]catalog.Server, e.Servers)
	for i := range machines {
		machines[i] = catalog.Server{Name: "s" + strconv.Itoa(i+1), Capacity: e.Capacity / int64(e.Servers)}
	}
	for _, region := range regions {
		sites = append(sites, catalog.Site{Name: region, Region: region, Servers: slices.Clone(machines)})
	}
	return sites
}

// replayDay places by an outlook, and then plays the views of its day.
func (s siteTrial) replayDay(ctx context.Context, t *trace, ahead *outlook.Outlook, seed uint64) error {
	wanted := map[string]candidates{
		catalog.Regional: t.candidates(ahead.For(s.region)),
		catalog.National: t.candidates(ahead.For(outlook.National)),
	}
	plays := t.plays[s.region][ahead.Day]
	if s.clusters[0].caches != nil {
		plays = interleave(plays, seed, ahead.Day)
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, c := range s.clusters {
		group.Go(func() error {
			moved, err := c.place(ctx, wanted[c.forecast])
			if err != nil {
				return err
			}
			day := c.play(t.catalog, plays)
			day.Day, day.Moved = ahead.Day, moved
			c.days = append(c.days, day)
			return nil
		})
	}
	return group.Wait()
}
