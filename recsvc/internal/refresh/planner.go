package refresh

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/RoaringBitmap/roaring/v2"
	"golang.org/x/sync/errgroup"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// Planner holds what all the sites of one refresh share. Its steps may be taken
// at once, in any order, and more than once.
type Planner struct {
	job      Job
	brief    Brief
	data     *dataset.Dataset
	previous plans.Plan
	// notes begin as those of the data.
	notes dataset.Notes

	ranker    *profiles.Ranker
	sites     []catalog.Site
	capacity  float64 // of all sites
	groups    []group
	tenancies []tenancy

	solved *solvedGroups
	// deadline is that of the time limit, which runs from the first call.
	deadline func() time.Time
}

// A groupPlanner makes the plan of one group.
type groupPlanner struct {
	*Planner
	group   group
	tallies map[int]*tally // by site
}

// arrange works out the ranker, the sites, their groups and the tenancies from the data and the brief.
func (p *Planner) arrange() (err error) {
	settings := p.job.Settings
	p.deadline = sync.OnceValue(func() time.Time { return time.Now().Add(p.timeLimit()) })
	if p.ranker, err = p.brief.trained().Ranker(p.data.Catalog); err != nil {
		return err
	}
	p.ranker = settings.Weigh(p.ranker)
	p.sites = p.data.Sites(settings.Capacity, settings.Placement)
	p.groups = p.formGroups()
	fresh := 0
	for _, site := range p.sites {
		p.capacity += float64(site.Capacity())
		if _, planned := p.previous.Site(site.Name); !planned && settings.FillBudget != (plans.Budget{}) {
			fresh++
		}
	}
	p.notes.Count(fresh, "sites that had no plan, and so have no fill budget this time")
	p.formTenancies()
	p.adoptDivision()
	return nil
}

// inParallel calls do with each number, on every core, beginning them in order.
func inParallel(numbers []int, do func(int) error) error {
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for _, number := range numbers {
		workers.Go(func() error { return do(number) })
	}
	return workers.Wait()
}

func (p *Planner) checkProblemSite() error {
	p.job.ProblemSite = cmp.Or(p.job.ProblemSite, p.sites[0].Name)
	s := slices.IndexFunc(p.sites, func(site catalog.Site) bool { return site.Name == p.job.ProblemSite })
	if s < 0 {
		return fmt.Errorf("there is no site %q whose problem could be exported", p.job.ProblemSite)
	}
	alone := slices.ContainsFunc(p.groups, func(g group) bool { return slices.Equal(g.sites, []int{s}) })
	if p.job.Problem != nil && (!alone || len(p.data.Network.Tenants) > 0) {
		return errors.New("a site that overlaps others, or is shared by tenants, has no single problem to export")
	}
	return nil
}

// planTenancy plans tenancy k at the sites of the group. A crowd's sites are numbered within the group.
func (p groupPlanner) planTenancy(ctx context.Context, k int) error {
	g := p.group
	crowds, options := make([]joint.Crowd, len(g.crowds)), make([]joint.Options, len(g.sites))
	for i, c := range g.crowds {
		var err error
		if crowds[i].Audience, p.tallies[c.home()].Forecast, err = p.audience(ctx, c, p.tenancies[k], p.job.Settings.Policy); err != nil {
			return err
		}
		for _, s := range c.reach {
			crowds[i].Sites = append(crowds[i].Sites, slices.Index(g.sites, s))
		}
	}
	for i, s := range g.sites {
		options[i] = p.options(s, p.tenancies[k])
	}
	if p.job.Problem != nil && p.job.ProblemSite == options[0].Site.Name {
		if err := crowds[0].Audience.WriteLP(p.job.Problem, options[0]); err != nil {
			return err
		}
	}

	p.begin(Solving)
	start := time.Now()
	ctx, cancel := p.withinTimeLimit(ctx)
	defer cancel()
	blind, err := solveBaseline(ctx, crowds, options, joint.Blind)
	if err != nil {
		return err
	}
	popular, err := solveBaseline(ctx, crowds, options, joint.Popular)
	if err != nil {
		return err
	}
	planned, err := solve(ctx, crowds, options)
	if err != nil {
		return err
	}
	for _, s := range g.sites {
		p.tallies[s].SolveSeconds += time.Since(start).Seconds()
		p.tallies[s].StoppedEarly = ctx.Err() != nil && slices.ContainsFunc(planned.Crowds, func(c *joint.Plan) bool { return c.Gap() > p.job.Settings.Gap }) || p.tallies[s].StoppedEarly
	}
	p.record(k, crowds, outcomes{planned: planned, blind: cmp.Or(blind, planned), popular: cmp.Or(popular, planned)})
	return nil
}

// solve leaves a site that stands alone to the planner that proves its bound.
func solve(ctx context.Context, crowds []joint.Crowd, sites []joint.Options) (*joint.Overlap, error) {
	if len(sites) > 1 {
		return joint.PlanOverlap(ctx, crowds, sites)
	}
	plan, err := crowds[0].Audience.Plan(ctx, sites[0])
	return &joint.Overlap{Sites: []*joint.Plan{plan}, Crowds: []*joint.Plan{plan}}, err
}

// audience returns a crowd's windows among a tenancy's titles, and the kind of its home's forecast.
func (p *Planner) audience(ctx context.Context, c *crowd, t tenancy, policies ...joint.Policy) (audience *joint.Audience, forecast string, err error) {
	population := p.data.Select(p.sites[c.home()], c.users).Playing(t.renditions)
	return population.Audience(ctx, t.ranker, p.job.Settings.Assumptions(), p.job.Settings.Lists(), policies...)
}

// options adds a tenancy's share of a site, and what it holds there now. A site's first plan has no fill budget.
func (p *Planner) options(s int, t tenancy) joint.Options {
	site, options := p.sites[s], p.job.Settings.Options()
	options.Site, options.Limits = &site, t.limits(s, site, p.data.Network.SliceSize)
	before, planned := p.previous.Site(site.Name)
	if !planned {
		return options
	}
	var share int64
	held := map[string]*roaring.Bitmap{}
	for i, server := range site.Servers {
		held[server.Name] = roaring.New()
		options.Held, share = append(options.Held, held[server.Name]), share+options.Limits[i]
	}
	for _, cached := range before.Cached {
		if v, ok := cached.Find(p.data.Catalog); ok && held[cached.Server] != nil && t.owns(v) {
			held[cached.Server].AddInt(v)
		}
	}
	if options.FillBudget = p.job.Settings.FillBudget.Of(share, p.capacity); p.job.Settings.WarmStart {
		options.Start = roaring.FastOr(options.Held...)
	}
	return options
}
