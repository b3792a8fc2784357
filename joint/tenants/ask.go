package tenants

import "context"

// placeAsAsked lets every tenant ask as if it were alone. A site that is asked for more
// than it has scales all requests down alike, rounding down.
func placeAsAsked(ctx context.Context, d *division) error {
	asked, total := make([][]int, len(d.Contracts)), make([]int, len(d.Slots))
	for tenant := range asked {
		if err := ctx.Err(); err != nil {
			return err
		}
		asked[tenant] = d.ask(tenant)
		for site, count := range asked[tenant] {
			total[site] += count
		}
	}
	for tenant := range asked {
		for site, count := range asked[tenant] {
			if slots := d.Slots[site]; total[site] > slots {
				count = int(int64(count) * int64(slots) / int64(total[site]))
			}
			d.give(tenant, site, count)
		}
	}
	return nil
}

// ask puts each slice of a contract at the site where it adds the most hit load,
// for as long as one adds any.
func (p Problem) ask(tenant int) []int {
	asked := make([]int, len(p.Slots))
	var offers queue[float64]
	offer := func(site int) {
		if gain := p.gain(tenant, site, asked[site]); gain > 0 && asked[site] < p.Slots[site] {
			offers.push(-gain, site)
		}
	}
	for site := range asked {
		offer(site)
	}
	for left := p.Contracts[tenant]; left > 0 && len(offers) > 0; left-- {
		_, site := offers.pop()
		asked[site]++
		offer(site)
	}
	return asked
}
