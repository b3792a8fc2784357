package refresh

import (
	"context"
	"time"

	"github.com/RoaringBitmap/roaring/v2"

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
	// capacity is that of all sites.
	capacity float64
}

// planSite plans one site for the users with these numbers.
func (p *planner) planSite(ctx context.Context, site catalog.Site, users []int) (SitePlan, []userList, error) {
	audience, forecast, err := p.audience(ctx, site, users)
	if err != nil {
		return SitePlan{}, nil, err
	}
	options := p.options(site)
	if p.Problem != nil && p.ProblemSite == site.Name {
		if err := audience.WriteLP(p.Problem, options); err != nil {
			return SitePlan{}, nil, err
		}
	}

	p.begin(Solving)
	baseline := options
	baseline.Policy, baseline.LooseBound, baseline.FillBudget, baseline.Start = joint.Popular, true, 0, nil
	popular, err := audience.Plan(ctx, baseline)
	if err != nil {
		return SitePlan{}, nil, err
	}
	if p.Settings.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Duration(p.Settings.TimeLimit*float64(time.Second)))
		defer cancel()
	}
	start := time.Now()
	plan, err := audience.Plan(ctx, options)
	if err != nil {
		return SitePlan{}, nil, err
	}

	planned := SitePlan{
		Site: site.Name, Users: len(users), Capacity: site.Capacity(), Used: plan.Used, Forecast: forecast, Placement: site.Placement, Hash: site.Hash,
		HitRate: plan.HitRate, UpperBound: plan.UpperBound, Gap: plan.Gap(), PopularHitRate: popular.HitRate, Satisfaction: plan.Satisfaction,
		SolveSeconds: time.Since(start).Seconds(), StoppedEarly: ctx.Err() != nil && plan.Gap() > options.Gap,
	}
	planned.hold(p.data.Catalog, site, plan)
	lists := make([]userList, len(users))
	for i, list := range plan.Lists {
		lists[i] = userList{p.data.Users[users[i]].ID, list}
	}
	return planned, lists, nil
}

func (p *planner) audience(ctx context.Context, site catalog.Site, users []int) (audience *joint.Audience, forecast string, err error) {
	viewers := make([]joint.Viewer, len(users))
	for i, u := range users {
		viewers[i] = p.Settings.Viewer(p.data.Users[u], p.data.Simulated)
	}
	if audience, err = joint.NewAudience(ctx, p.ranker, viewers, p.Settings.Lists()); err != nil {
		return nil, "", err
	}
	views, forecast := p.data.forecastFor(site, viewers, p.Settings)
	if views != nil {
		audience, err = audience.WithForecast(views)
	}
	return audience, forecast, err
}

// options adds what the site holds now. A site's first plan has no fill budget.
func (p *planner) options(site catalog.Site) joint.Options {
	options := p.Settings.Options()
	options.Site = &site
	before, planned := p.previous.Site(site.Name)
	if !planned {
		return options
	}
	if p.Settings.WarmStart {
		options.Start = before.Renditions(p.data.Catalog)
	}
	if options.FillBudget = p.Settings.FillBudget.of(site.Capacity(), p.capacity); options.FillBudget == 0 {
		return options
	}
	held := map[string]*roaring.Bitmap{}
	for _, server := range site.Servers {
		held[server.Name] = roaring.New()
		options.Held = append(options.Held, held[server.Name])
	}
	for _, cached := range before.Cached {
		if v, ok := cached.Find(p.data.Catalog); ok && held[cached.Server] != nil {
			held[cached.Server].AddInt(v)
		}
	}
	return options
}

// hold records what each of the site's servers holds, by title and resolution.
func (s *SitePlan) hold(c *catalog.Catalog, site catalog.Site, plan *joint.Plan) {
	viewers := map[int]int{}
	for _, list := range plan.Lists {
		for _, item := range list.Items {
			viewers[item.Rendition]++
		}
	}
	for _, server := range site.Servers {
		s.Servers = append(s.Servers, ServerPlan{Server: server})
	}
	s.NumCached, s.Cached = int(plan.Cached.GetCardinality()), []Cached{}
	for number := range roaring.Values(plan.Cached) {
		v := int(number)
		r := c.Rendition(v)
		for i, held := range plan.Servers {
			if held.Contains(number) {
				s.Servers[i].Used += r.Size
				s.Cached = append(s.Cached, Cached{
					TitleID: c.Titles()[c.TitleOf(v)].ID, Resolution: r.Resolution, Size: r.Size,
					Server: site.Servers[i].Name, Share: plan.Shares[v], Viewers: viewers[v],
				})
			}
		}
	}
}
