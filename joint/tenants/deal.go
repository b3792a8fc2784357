package tenants

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
)

// A dealer names a site with a free slot for a tenant's next slice. There always is
// one, because the contracts fit.
type dealer func(tenant int) (site int)

// dealRest lets the tenants take turns, a slice each, until none is owed any.
func (d *division) dealRest(ctx context.Context, next dealer) error {
	waiting := indices(len(d.owed))
	for len(waiting) > 0 {
		if err := ctx.Err(); err != nil {
			return err
		}
		waiting = slices.DeleteFunc(waiting, func(tenant int) bool { return d.owed[tenant] == 0 })
		for _, tenant := range waiting {
			d.give(tenant, next(tenant), 1)
		}
	}
	return nil
}

// atRandom draws evenly among the sites that have room.
func atRandom(d *division, seed uint64) dealer {
	random, open := rand.New(rand.NewPCG(seed, 0)), indices(len(d.free))
	return func(int) int {
		for {
			i := random.IntN(len(open))
			if d.free[open[i]] > 0 {
				return open[i]
			}
			open = slices.Delete(open, i, i+1)
		}
	}
}

// siteBySite takes each tenant round the sites in their order.
func siteBySite(d *division, _ uint64) dealer {
	return d.inRounds(func(int) []int { return indices(len(d.free)) })
}

// byLoad takes each tenant round the sites, from where it has the most load to the least.
func byLoad(d *division, _ uint64) dealer {
	return d.inRounds(func(tenant int) []int {
		sites, load := indices(len(d.free)), d.Load[tenant]
		slices.SortStableFunc(sites, func(a, b int) int { return cmp.Compare(load[b], load[a]) })
		return sites
	})
}

// inRounds keeps a queue of sites for each tenant. A site that gives a slice goes to
// the back, and a full one drops out.
func (d *division) inRounds(order func(tenant int) []int) dealer {
	queues := make([][]int, len(d.owed))
	return func(tenant int) int {
		queue := queues[tenant]
		if queue == nil {
			queue = order(tenant)
		}
		for d.free[queue[0]] == 0 {
			queue = queue[1:]
		}
		queues[tenant] = append(queue[1:], queue[0])
		return queue[0]
	}
}
