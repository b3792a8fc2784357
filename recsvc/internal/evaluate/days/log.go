package days

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// week is the number of days that a baseline looks back.
const week = 7

// A request is a play of a rendition.
type request struct {
	time            int64
	user, rendition int32
	// seconds is as in [profiles.Played], and serial as in [dataset.Request].
	seconds int32
	serial  bool
	// sites are those that could serve it, the home first.
	sites []int
}

func (r request) home() int { return r.sites[0] }

func inTime(a, b request) int {
	return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.user, b.user), cmp.Compare(a.rendition, b.rendition))
}

// A viewer is a user's device, tolerance and chance of following a list. Their history is left to each day's plan.
type viewer struct {
	id string
	joint.Viewer
}

// A playLog is the part of the stored log that a replay needs.
type playLog struct {
	catalog *catalog.Catalog
	sites   []catalog.Site
	users   []viewer
	// site is the one whose plays are counted, or negative for all.
	site int
	// days are those to replay. Each has a play that is counted.
	days []catalog.Day
	// requests are in the order of their times. Of those more than a week before the first day,
	// only the last of each rendition at each site is kept. That leaves an LRU cache as all would.
	requests []request
	notes    dataset.Notes
}

func (l *playLog) counts(r request) bool { return l.site < 0 || r.home() == l.site }

func (l *playLog) size(rendition int32) int64 { return l.catalog.Rendition(int(rendition)).Size }

func (l *playLog) title(rendition int32) catalog.Title {
	return l.catalog.Titles()[l.catalog.TitleOf(int(rendition))]
}

// between returns the requests from the day first up to but not including end.
func (l *playLog) between(first, end catalog.Day) []request {
	startOf := func(day catalog.Day) int {
		return sort.Search(len(l.requests), func(i int) bool { return l.requests[i].time >= dataset.StartOf(day) })
	}
	return l.requests[startOf(first):startOf(end)]
}

// readLog reads the days up to the data's present, so that a stray date is not taken for the last day.
func (e Experiment) readLog(ctx context.Context, reader *store.Reader, d *dataset.Dataset) (*playLog, error) {
	if _, err := d.Population(e.Site); err != nil {
		return nil, err
	}
	present := profiles.Present(d.Histories())
	if present == 0 {
		return nil, errors.New("the store holds no plays, and no ratings with times: import plays.csv with `recsvc import`")
	}
	l := &playLog{catalog: d.Catalog, sites: d.Sites(e.Settings.Capacity, e.Settings.Placement), users: e.viewers(d)}
	l.site = slices.IndexFunc(l.sites, func(s catalog.Site) bool { return s.Name == e.Site })
	last := dataset.DayOf(present)
	first := last + 1 - catalog.Day(e.Days)

	g := gatherer{log: l, first: first, last: last, earliest: math.MaxInt64, older: map[placed]request{}}
	if err := d.EachRequest(ctx, reader, e.Settings.Assumptions(), g.add); err != nil {
		return nil, err
	}
	g.finish()
	if dataset.DayOf(g.earliest) >= last {
		return nil, fmt.Errorf("all plays are of one day, %s, and a replay needs an earlier one to plan from", last)
	}
	for day := max(first, dataset.DayOf(g.earliest)+1); day <= last; day++ {
		if slices.ContainsFunc(l.between(day, day+1), l.counts) {
			l.days = append(l.days, day)
		}
	}
	if len(l.days) == 0 {
		return nil, fmt.Errorf("no play from %s to %s is of a rendition on offer, at a planned site that is counted: try more --days, or another --site", first, last)
	}
	return l, nil
}

func (e Experiment) viewers(d *dataset.Dataset) []viewer {
	if e.FollowRate != nil {
		d = evaluate.Following(d, *e.FollowRate)
	}
	viewers := make([]viewer, len(d.Users))
	for u, completed := range d.Complete(e.Settings.Assumptions()) {
		completed.Profile = profiles.Profile{}
		viewers[u] = viewer{id: d.Users[u].ID, Viewer: completed}
	}
	return viewers
}

// A gatherer sorts plays into those that a log keeps and those that it does not.
type gatherer struct {
	log         *playLog
	first, last catalog.Day
	earliest    int64
	// older has the last request for each rendition at each site, before the week that is kept whole.
	older map[placed]request

	later, unplayable, unplanned int
}

type placed struct{ site, rendition int }

func (g *gatherer) add(play dataset.Request) {
	g.earliest = min(g.earliest, play.Time)
	day := dataset.DayOf(play.Time)
	r := request{
		time: play.Time, user: int32(play.User), rendition: int32(play.Rendition),
		seconds: play.Seconds, serial: play.Serial, sites: g.plannedAmong(play.Sites),
	}
	switch {
	case day > g.last:
		g.later++
	case play.Rendition < 0:
		if day >= g.first {
			g.unplayable++
		}
	case len(r.sites) == 0:
		if day >= g.first {
			g.unplanned++
		}
	case day >= g.first-week:
		g.log.requests = append(g.log.requests, r)
	default:
		key := placed{site: r.home(), rendition: play.Rendition}
		if known, ok := g.older[key]; !ok || inTime(known, r) < 0 {
			g.older[key] = r
		}
	}
}

// plannedAmong leaves out the reactive sites, for which no plan is made.
func (g *gatherer) plannedAmong(sites []int) []int {
	reactive := func(s int) bool { return g.log.sites[s].Reactive != "" }
	if !slices.ContainsFunc(sites, reactive) {
		return sites
	}
	return slices.DeleteFunc(slices.Clone(sites), reactive)
}

func (g *gatherer) finish() {
	l := g.log
	for _, r := range g.older {
		l.requests = append(l.requests, r)
	}
	slices.SortFunc(l.requests, func(a, b request) int { return cmp.Or(inTime(a, b), cmp.Compare(a.home(), b.home())) })
	l.notes.Count(g.later, "plays dated far ahead of all others, which are left out")
	l.notes.Count(g.unplayable, "plays of withdrawn titles, or with no rendition at their resolution or below, which are left out")
	l.notes.Count(g.unplanned, "plays in reach of no site, or only of reactive ones, which are left out")
}
