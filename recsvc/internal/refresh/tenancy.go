package refresh

import (
	"cmp"
	"context"
	"fmt"
	"math/bits"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/tenants"
	"github.com/recsvc/recsvc/profiles"
)

// A tenancy is a part of the catalog that is planned on its own, within its part of each site.
type tenancy struct {
	name   string
	ranker *profiles.Ranker
	// renditions and slices, by site, are nil for the one tenancy of a network without tenants.
	renditions *roaring.Bitmap
	slices     []int
	contract   int
}

func (t tenancy) owns(rendition int) bool {
	return t.renditions == nil || t.renditions.ContainsInt(rendition)
}

// limits spreads the tenancy's bytes at site s over its servers, by their capacities.
func (t tenancy) limits(s int, site catalog.Site, sliceSize int64) []int64 {
	limits, capacity := make([]int64, len(site.Servers)), site.Capacity()
	if site.Reactive != "" {
		return limits
	}
	share := capacity
	if t.slices != nil {
		share = int64(t.slices[s]) * sliceSize
	}
	for i, server := range site.Servers {
		high, low := bits.Mul64(uint64(server.Capacity), uint64(share))
		limit, _ := bits.Div64(high, low, uint64(capacity))
		limits[i] = int64(limit)
	}
	return limits
}

// slots returns how many slices each site has room for, and their sum.
func (p *Planner) slots() (bySite []int, all int) {
	bySite = make([]int, len(p.sites))
	for s, site := range p.sites {
		if site.Reactive == "" {
			bySite[s] = int(site.Capacity() / p.data.Network.SliceSize)
			all += bySite[s]
		}
	}
	return bySite, all
}

// divideSlices settles each tenancy's slices, in the brief, and its share of each crowd's plays.
func (p *Planner) divideSlices(ctx context.Context) error {
	network := p.data.Network
	if len(network.Tenants) == 0 {
		return nil
	}
	bySite, slots := p.slots()
	problem := tenants.Problem{Slots: bySite}
	for _, t := range p.tenancies {
		problem.Contracts = append(problem.Contracts, t.contract)
		problem.Load, problem.Gains = append(problem.Load, make([]float64, len(p.sites))), append(problem.Gains, make([][]float64, len(p.sites)))
	}
	var oversold bool
	if problem.Contracts, oversold = tenants.Fit(problem.Contracts, slots); oversold {
		p.notes.Add("the contracts are for more than the %d slices that exist, so all are scaled down alike", slots)
	}
	err := inParallel(p.Groups(), func(g int) error { return p.measureLoads(ctx, p.groups[g], &problem) })
	if err != nil {
		return err
	}
	p.brief.Slices, err = tenants.Allocate(ctx, problem, cmp.Or(p.job.Settings.Allocation, network.Allocation), p.job.Settings.Seed)
	p.adoptDivision()
	return err
}

// adoptDivision gives the tenancies what the brief has settled for them, if anything.
func (p *Planner) adoptDivision() {
	for k, bySite := range p.brief.Slices {
		p.tenancies[k].slices = bySite
	}
}

// formTenancies makes one for each tenant who has titles, and one without a name for the other titles.
func (p *Planner) formTenancies() {
	c, contracts := p.data.Catalog, p.data.Network.Tenants
	if len(contracts) == 0 {
		p.tenancies = []tenancy{{ranker: p.ranker}}
		return
	}
	_, slots := p.slots()
	titles, renditions := make([]roaring.Bitmap, len(contracts)+1), make([]roaring.Bitmap, len(contracts)+1)
	numbers, unsold := map[string]int{}, slots
	for k, tenant := range contracts {
		numbers[tenant.Name], unsold = k, unsold-tenant.Slices
	}
	for i, title := range c.Titles() {
		k, ok := numbers[title.Tenant]
		if !ok {
			k = len(contracts)
		}
		first, end := c.Renditions(i)
		titles[k].AddInt(i)
		renditions[k].AddRange(uint64(first), uint64(end))
	}
	for k, tenant := range append(slices.Clone(contracts), catalog.Tenant{Slices: max(unsold, 0)}) {
		if !titles[k].IsEmpty() {
			p.tenancies = append(p.tenancies, tenancy{name: tenant.Name, ranker: p.ranker.Only(&titles[k]), renditions: &renditions[k], contract: tenant.Slices})
		} else if tenant.Name != "" {
			p.notes.Add("tenant %q has a contract but no title names it, so it gets no slices", tenant.Name)
		}
	}
	p.notes.Count(int(titles[len(contracts)].GetCardinality()),
		fmt.Sprintf("titles that no contract covers, and that share the %d unsold slices", max(unsold, 0)))
}

// measureLoads fills in the problem for a group's sites, and its crowds' loads. A crowd's
// load on a tenancy is the share of its unprompted plays that go there, divided among its sites.
func (p *Planner) measureLoads(ctx context.Context, g group, problem *tenants.Problem) error {
	c, plays := p.data.Catalog, map[int][]float64{}
	for _, s := range g.sites {
		plays[s] = make([]float64, c.NumRenditions())
	}
	for _, crowd := range g.crowds {
		whole, _, err := p.audience(ctx, crowd, tenancy{ranker: p.ranker})
		if err != nil {
			return err
		}
		crowd.load = p.shares(whole.Unprompted())
		for k, t := range p.tenancies {
			audience, _, err := p.audience(ctx, crowd, t)
			if err != nil {
				return err
			}
			for v, expected := range audience.Plays() {
				for _, s := range crowd.reach {
					plays[s][v] += expected * crowd.load[k] / float64(len(crowd.reach))
				}
			}
		}
	}
	for k, t := range p.tenancies {
		for _, s := range g.sites {
			problem.Load[k][s], problem.Gains[k][s] = sliceGains(c, t.renditions, plays[s], p.data.Network.SliceSize, problem.Slots[s])
		}
	}
	return nil
}

// shares returns each tenancy's part of some plays, or equal parts of none.
func (p *Planner) shares(plays []float64) []float64 {
	shares, total := make([]float64, len(p.tenancies)), 0.0
	for k, t := range p.tenancies {
		for v := range roaring.Values(t.renditions) {
			shares[k], total = shares[k]+plays[v], total+plays[v]
		}
	}
	for k := range shares {
		if shares[k] = ratio(shares[k], total); total == 0 {
			shares[k] = 1 / float64(len(shares))
		}
	}
	return shares
}

// sliceGains returns the plays of some renditions, and those that each further
// slice would serve if they were cached by plays a byte, fractions included.
func sliceGains(c *catalog.Catalog, renditions *roaring.Bitmap, plays []float64, sliceSize int64, slots int) (load float64, gains []float64) {
	rate := func(v uint32) float64 { return plays[v] / float64(c.Rendition(int(v)).Size) }
	played := slices.DeleteFunc(renditions.ToArray(), func(v uint32) bool { return plays[v] == 0 })
	slices.SortStableFunc(played, func(a, b uint32) int { return cmp.Compare(rate(b), rate(a)) })
	var room int64
	for _, v := range played {
		load += plays[v]
		for left := c.Rendition(int(v)).Size; left > 0 && (room > 0 || len(gains) < slots); {
			if room == 0 {
				gains, room = append(gains, 0), sliceSize
			}
			bytes := min(left, room)
			gains[len(gains)-1] += rate(v) * float64(bytes)
			left, room = left-bytes, room-bytes
		}
	}
	for i := 1; i < len(gains); i++ {
		gains[i] = min(gains[i], gains[i-1]) // Equal ones can differ by rounding.
	}
	return load, gains
}
