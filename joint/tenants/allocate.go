package tenants

import (
	"cmp"
	"context"
	"slices"

	"github.com/recsvc/recsvc/catalog"
)

// A method places the slices that it has an opinion on, and then deals out the rest.
type method struct {
	place      func(context.Context, *division) error
	deal       func(d *division, seed uint64) dealer
	readsGains bool
}

var methods = map[catalog.Allocation]method{
	catalog.Random:     {placeNone, atRandom, false},
	catalog.RoundRobin: {placeAsAsked, siteBySite, true},
	catalog.LoadRanked: {placeAsAsked, byLoad, true},
	catalog.Linear:     {placeByLoad, byLoad, false},
	catalog.Optimal:    {placeByGain, byLoad, true},
}

// Allocate returns how many slices each tenant has at each site, by tenant and then site.
// No site gives more than its slots, and every tenant gets exactly its contract, after
// [Fit] has scaled contracts that are oversold.
//
// The empty method means [catalog.Optimal]. Only [catalog.Random] uses the seed.
// If ctx ends first, Allocate returns its error.
func Allocate(ctx context.Context, p Problem, method catalog.Allocation, seed uint64) ([][]int, error) {
	method = cmp.Or(method, catalog.Optimal)
	m := methods[method]
	if err := cmp.Or(ctx.Err(), method.Check(), p.check(m.readsGains)); err != nil {
		return nil, err
	}
	p.Contracts, _ = Fit(p.Contracts, sum(p.Slots))
	d := newDivision(p)
	if err := m.place(ctx, d); err != nil {
		return nil, err
	}
	if err := d.dealRest(ctx, m.deal(d, seed)); err != nil {
		return nil, err
	}
	return d.held, nil
}

// A division is an allocation in the making, for contracts that fit.
type division struct {
	Problem
	held [][]int // by tenant, then site
	free []int   // by site
	owed []int   // by tenant
}

func newDivision(p Problem) *division {
	d := &division{p, make([][]int, len(p.Contracts)), slices.Clone(p.Slots), slices.Clone(p.Contracts)}
	for tenant := range d.held {
		d.held[tenant] = make([]int, len(p.Slots))
	}
	return d
}

func (d *division) give(tenant, site, count int) {
	d.held[tenant][site] += count
	d.free[site] -= count
	d.owed[tenant] -= count
}

func placeNone(context.Context, *division) error { return nil }
