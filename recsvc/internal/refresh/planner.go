package refresh

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/RoaringBitmap/roaring/v2"
	"golang.org/x/sync/errgroup"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
)

// A planner holds what all the sites of one refresh share.
type planner struct {
	Job
	data     *Dataset
	ranker   *profiles.Ranker
	previous Plan

	sites     []catalog.Site
	capacity  float64 // of all sites
	tenancies []tenancy
	tallies   []*tally // by site
}

// planSites plans every group of sites, in parallel.
func (p *planner) planSites(ctx context.Context) ([]SitePlan, [][]userList, error) {
	p.sites = p.data.sites(p.Settings)
	groups, fresh := p.data.groups(p.sites), 0
	for _, site := range p.sites {
		p.capacity += float64(site.Capacity())
		p.tallies = append(p.tallies, newTally(site))
		if _, planned := p.previous.Site(site.Name); !planned && p.Settings.FillBudget != (Budget{}) {
			fresh++
		}
	}
	p.data.notes = counted(p.data.notes, fresh, "sites that had no plan, and so have no fill budget this time")
	if err := p.checkProblemSite(groups); err != nil {
		return nil, nil, err
	}

	p.begin(Scoring)
	if err := p.divideSlices(ctx, groups); err != nil {
		return nil, nil, err
	}
	err := eachGroup(groups, func(g group) error {
		for k := range p.tenancies {
			if err := p.planGroup(ctx, g, k); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	plans, lists := make([]SitePlan, len(p.sites)), make([][]userList, len(p.sites))
	for s, t := range p.tallies {
		plans[s], lists[s] = t.finish(p.data.Catalog)
	}
	return plans, lists, nil
}

func eachGroup(groups []group, do func(group) error) error {
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for _, g := range groups {
		workers.Go(func() error { return do(g) })
	}
	return workers.Wait()
}

func (p *planner) checkProblemSite(groups []group) error {
	p.ProblemSite = cmp.Or(p.ProblemSite, p.sites[0].Name)
	s := slices.IndexFunc(p.sites, func(site catalog.Site) bool { return site.Name == p.ProblemSite })
	if s < 0 {
		return fmt.Errorf("there is no site %q whose problem could be exported", p.ProblemSite)
	}
	alone := slices.ContainsFunc(groups, func(g group) bool { return slices.Equal(g.sites, []int{s}) })
	if p.Problem != nil && (!alone || len(p.data.Network.Tenants) > 0) {
		return errors.New("a site that overlaps others, or is shared by tenants, has no single problem to export")
	}
	return nil
}

// planGroup plans one tenancy at the sites of a group. A crowd's sites are numbered within the group.
func (p *planner) planGroup(ctx context.Context, g group, k int) error {
	crowds, options := make([]joint.Crowd, len(g.crowds)), make([]joint.Options, len(g.sites))
	for i, c := range g.crowds {
		var err error
		if crowds[i].Audience, p.tallies[c.home()].Forecast, err = p.audience(ctx, c, p.tenancies[k]); err != nil {
			return err
		}
		for _, s := range c.reach {
			crowds[i].Sites = append(crowds[i].Sites, slices.Index(g.sites, s))
		}
	}
	baseline := make([]joint.Options, len(g.sites))
	for i, s := range g.sites {
		options[i] = p.options(s, p.tenancies[k])
		baseline[i] = options[i]
		baseline[i].Policy, baseline[i].LooseBound, baseline[i].FillBudget, baseline[i].Start = joint.Popular, true, 0, nil
	}
	if p.Problem != nil && p.ProblemSite == options[0].Site.Name {
		if err := crowds[0].Audience.WriteLP(p.Problem, options[0]); err != nil {
			return err
		}
	}

	p.begin(Solving)
	popular, err := solve(ctx, crowds, baseline)
	if err != nil {
		return err
	}
	if p.Settings.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Duration(p.Settings.TimeLimit*float64(time.Second)/float64(len(p.tenancies))))
		defer cancel()
	}
	start := time.Now()
	planned, err := solve(ctx, crowds, options)
	if err != nil {
		return err
	}
	for _, s := range g.sites {
		p.tallies[s].SolveSeconds += time.Since(start).Seconds()
		p.tallies[s].StoppedEarly = ctx.Err() != nil && slices.ContainsFunc(planned.Crowds, func(c *joint.Plan) bool { return c.Gap() > p.Settings.Gap }) || p.tallies[s].StoppedEarly
	}
	p.record(g, k, crowds, planned, popular)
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
func (p *planner) audience(ctx context.Context, c *crowd, t tenancy) (audience *joint.Audience, forecast string, err error) {
	viewers := make([]joint.Viewer, len(c.users))
	for i, u := range c.users {
		viewers[i] = p.Settings.Viewer(p.data.Users[u], p.data.Simulated)
	}
	if audience, err = joint.NewAudience(ctx, t.ranker, viewers, p.Settings.Lists()); err != nil {
		return nil, "", err
	}
	views, forecast := p.data.forecastFor(p.sites[c.home()], viewers, p.Settings)
	if views == nil {
		return audience, "", nil
	}
	for v := range views {
		if !t.owns(v) {
			views[v] = 0
		}
	}
	audience, err = audience.WithForecast(views)
	return audience, forecast, err
}

// options adds a tenancy's share of a site, and what it holds there now. A site's first plan has no fill budget.
func (p *planner) options(s int, t tenancy) joint.Options {
	site, options := p.sites[s], p.Settings.Options()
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
	if options.FillBudget = p.Settings.FillBudget.of(share, p.capacity); p.Settings.WarmStart {
		options.Start = roaring.FastOr(options.Held...)
	}
	return options
}
