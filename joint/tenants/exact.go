package tenants

import "context"

// A solver sets the arcs' flows so that they balance at every node and earn the most.
type solver func(ctx context.Context, nodes int, arcs []arc) error

// placeByGain finds the allocation with the most hit load.
func placeByGain(ctx context.Context, d *division) error {
	return d.placeBest(ctx, circulate, func(tenant, site int) ([]float64, int) {
		return d.Gains[tenant][site], len(d.Gains[tenant][site])
	})
}

// placeByLoad finds the allocation with the greatest sum of load times slices.
func placeByLoad(ctx context.Context, d *division) error {
	return d.placeBest(ctx, simplex, func(tenant, site int) ([]float64, int) {
		return d.Load[tenant][site : site+1], d.Slots[site]
	})
}

// placeBest maximises the slices' worth. The function worth tells what a tenant's
// slices at a site earn, as [arc.gains] does, and how many of them earn anything.
//
// Slices flow in a circle: from a hub to a tenant, within its contract; from there
// to a site, which earns their worth; and back to the hub, within the site's slots.
// A tenant may also hand slices straight back.
func (d *division) placeBest(ctx context.Context, solve solver, worth func(tenant, site int) (gains []float64, most int)) error {
	firstSite := len(d.Contracts)
	hub := firstSite + len(d.Slots)
	arcs := make([]arc, 0, len(d.Contracts)*len(d.Slots)+2*hub)
	for site, slots := range d.Slots {
		for tenant, contract := range d.Contracts {
			if gains, most := worth(tenant, site); len(gains) > 0 && gains[0] > 0 {
				arcs = append(arcs, arc{from: tenant, to: firstSite + site, capacity: min(most, slots, contract), gains: gains})
			}
		}
	}
	pairs, nothing := len(arcs), []float64{0}
	for tenant, contract := range d.Contracts {
		arcs = append(arcs,
			arc{from: hub, to: tenant, capacity: contract, gains: nothing},
			arc{from: tenant, to: hub, capacity: contract, gains: nothing})
	}
	for site, slots := range d.Slots {
		arcs = append(arcs, arc{from: firstSite + site, to: hub, capacity: slots, gains: nothing})
	}
	if err := solve(ctx, hub+1, arcs); err != nil {
		return err
	}
	for _, a := range arcs[:pairs] {
		d.give(a.from, a.to-firstSite, a.flow)
	}
	return nil
}
