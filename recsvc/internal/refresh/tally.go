package refresh

import (
	"cmp"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// A tally gathers one site's plan from those of its tenancies and crowds. Until
// it is finished, its figures are sums over the users whose home the site is.
type tally struct {
	plans.SitePlan
	weight float64
	held   []*roaring.Bitmap // by server
	shares map[int]float64
	users  map[int]int
	lists  []userList
	plays  []float64 // by rendition, at a reactive site

	planned, blind traffic
	// blindHeld is what the blind policy would have any of the servers hold.
	blindHeld *roaring.Bitmap
}

type userList struct {
	userID, tenant string
	profiles.List
	// sites names, by item, the site that holds it, for a user in reach of several.
	sites []string
}

func newTally(site catalog.Site) *tally {
	t := &tally{shares: map[int]float64{}, users: map[int]int{}, blindHeld: roaring.New(), SitePlan: plans.SitePlan{
		Site: site.Name, Capacity: site.Capacity(), Placement: site.Placement, Hash: site.Hash,
		Position: site.Position, Range: site.Range, Reactive: site.Reactive,
	}}
	for _, server := range site.Servers {
		t.Servers, t.held = append(t.Servers, plans.ServerPlan{Server: server}), append(t.held, roaring.New())
	}
	return t
}

// record adds tenancy k's plan for the group to the tallies of its sites.
func (p groupPlanner) record(k int, crowds []joint.Crowd, solved outcomes) {
	planned := solved.planned
	g, parts := p.group, map[int]*plans.TenantPlan{}
	for i, s := range g.sites {
		parts[s] = &plans.TenantPlan{Tenant: p.tenancies[k].name, Used: planned.Sites[i].Used}
	}
	for i, c := range g.crowds {
		t, plan, weight := p.tallies[c.home()], planned.Crowds[i], c.weight()*c.load[k]
		if k == 0 {
			t.Users, t.weight = t.Users+len(c.users), t.weight+c.weight()
		}
		t.addPlays(crowds[i].Audience, weight)
		t.planned.add(plan, weight)
		t.blind.add(solved.blind.Crowds[i], weight)
		hitRate, bound := plan.HitRate, plan.UpperBound
		blindRate, popularRate := solved.blind.Crowds[i].HitRate, solved.popular.Crowds[i].HitRate
		if t.Reactive != "" && len(g.sites) == 1 {
			hitRate = reactiveHitRate(p.data.Catalog, crowds[i].Audience.Plays(), t.Reactive, int64(float64(t.Capacity)*c.load[k]))
			bound, blindRate, popularRate = hitRate, hitRate, hitRate
		}
		t.HitRate, t.UpperBound = t.HitRate+weight*hitRate, t.UpperBound+weight*bound
		t.PopularHitRate, t.Satisfaction = t.PopularHitRate+weight*popularRate, t.Satisfaction+weight*plan.Satisfaction
		t.BlindHitRate += weight * blindRate
		t.QualityKept += weight * plan.Quality
		if planned.Alone != nil {
			t.AloneHitRate += weight * planned.Alone[i]
		}
		parts[c.home()].Load += weight
		parts[c.home()].HitRate += weight * hitRate
	}

	for i, s := range g.sites {
		t, part := p.tallies[s], parts[s]
		for server, held := range planned.Sites[i].Servers {
			t.held[server].Or(held)
		}
		for _, held := range solved.blind.Sites[i].Servers {
			t.blindHeld.Or(held)
		}
		for v, share := range planned.Sites[i].Shares {
			t.shares[v] = share * loadAt(g, s, k)
		}
		if p.tenancies[k].slices != nil {
			part.Slices, part.HitRate, part.Load = p.tenancies[k].slices[s], ratio(part.HitRate, part.Load), ratio(part.Load, t.weight)
			t.Tenants = append(t.Tenants, *part)
		}
	}
	for i, c := range g.crowds {
		for u, list := range planned.Crowds[i].Lists {
			p.recordList(c, userList{userID: p.data.Users[c.users[u]].ID, tenant: p.tenancies[k].name, List: list})
		}
	}
}

// loadAt is a tenancy's share of the plays of all who are in reach of a site.
func loadAt(g group, s, k int) float64 {
	var load, weight float64
	for _, c := range g.crowds {
		if slices.Contains(c.reach, s) {
			load, weight = load+c.weight()*c.load[k], weight+c.weight()
		}
	}
	return ratio(load, weight)
}

// recordList keeps a list at its user's home, and counts each cached item at the first site in reach that holds it.
func (p groupPlanner) recordList(c *crowd, list userList) {
	if len(c.reach) > 1 {
		list.sites = make([]string, len(list.Items))
	}
	for i, item := range list.Items {
		holds := func(held *roaring.Bitmap) bool { return held.ContainsInt(item.Rendition) }
		if at := slices.IndexFunc(c.reach, func(s int) bool { return slices.ContainsFunc(p.tallies[s].held, holds) }); at >= 0 {
			t := p.tallies[c.reach[at]]
			if t.users[item.Rendition]++; list.sites != nil {
				list.sites[i] = t.Site
			}
		}
	}
	// No request can ask for only the titles that belong to no tenant.
	if list.tenant != "" || len(p.data.Network.Tenants) == 0 {
		p.tallies[c.home()].lists = append(p.tallies[c.home()].lists, list)
	}
}

func ratio(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return part / whole
}

func (t *tally) finish(c *catalog.Catalog) (plans.SitePlan, []userList) {
	for _, figure := range []*float64{&t.HitRate, &t.UpperBound, &t.BlindHitRate, &t.PopularHitRate, &t.QualityKept, &t.AloneHitRate, &t.Satisfaction} {
		*figure = ratio(*figure, t.weight)
	}
	t.compareWithBlind()
	t.Gap = ratio(t.UpperBound-t.HitRate, t.UpperBound)

	t.NumCached, t.Cached = int(roaring.FastOr(t.held...).GetCardinality()), []plans.Cached{}
	for i, held := range t.held {
		for v, bytes := range joint.AddedBytes(c, held) {
			cached := plans.NewCached(c, v, bytes, t.Servers[i].Name)
			cached.Share, cached.Users = t.shares[v], t.users[v]
			t.Cached = append(t.Cached, cached)
			t.Used, t.Servers[i].Used = t.Used+bytes, t.Servers[i].Used+bytes
		}
	}
	slices.SortStableFunc(t.Cached, func(a, b plans.Cached) int {
		return cmp.Or(catalog.CompareIDs(a.TitleID, b.TitleID), cmp.Compare(a.Resolution, b.Resolution))
	})
	slices.SortFunc(t.lists, func(a, b userList) int {
		return cmp.Or(catalog.CompareIDs(a.userID, b.userID), cmp.Compare(a.tenant, b.tenant))
	})
	return t.SitePlan, t.lists
}
