package tenants

import (
	"fmt"
	"math"
)

// Problem is a set of sites to divide among tenants.
type Problem struct {
	// Slots is how many slices each site holds.
	Slots []int
	// Contracts is how many slices each tenant has bought, over all sites.
	Contracts []int
	// Load is the demand, by tenant and then site.
	Load [][]float64
	// Gains is, by tenant and then site, the hit load that each further slice adds.
	// It never rises, and is 0 past its end. The random and linear allocations ignore the values.
	Gains [][][]float64
}

// mostSlots bounds the slices of all sites together, and so the work.
const mostSlots = math.MaxInt32

// rounding is the share of a first gain by which a later one may exceed the one
// before it. Gains that are equal on paper differ by less when they are summed.
const rounding = 1e-9

func (p Problem) check(withGains bool) error {
	if len(p.Load) != len(p.Contracts) || len(p.Gains) != len(p.Contracts) {
		return fmt.Errorf("there are contracts for %d tenants, but load for %d and gains for %d", len(p.Contracts), len(p.Load), len(p.Gains))
	}
	room := mostSlots
	for site, slots := range p.Slots {
		if slots < 0 {
			return fmt.Errorf("site %d: slots %d is below 0", site, slots)
		}
		if room -= slots; room < 0 {
			return fmt.Errorf("the sites have more than %d slots", mostSlots)
		}
	}
	for tenant := range p.Contracts {
		if err := p.checkTenant(tenant, withGains); err != nil {
			return fmt.Errorf("tenant %d: %w", tenant, err)
		}
	}
	return nil
}

func (p Problem) checkTenant(tenant int, withGains bool) error {
	load, gains := p.Load[tenant], p.Gains[tenant]
	if p.Contracts[tenant] < 0 {
		return fmt.Errorf("contract %d is below 0", p.Contracts[tenant])
	}
	if len(load) != len(p.Slots) || len(gains) != len(p.Slots) {
		return fmt.Errorf("there are %d sites, but load for %d and gains for %d", len(p.Slots), len(load), len(gains))
	}
	for site := range p.Slots {
		if !isAmount(load[site]) {
			return fmt.Errorf("site %d: load %g is not a finite number of 0 or more", site, load[site])
		}
		if !withGains {
			continue
		}
		if err := checkGains(gains[site]); err != nil {
			return fmt.Errorf("site %d: %w", site, err)
		}
	}
	return nil
}

func checkGains(gains []float64) error {
	previous := math.MaxFloat64
	for i, gain := range gains {
		switch {
		case gain >= 0 && gain <= previous:
		case !isAmount(gain):
			return fmt.Errorf("gain %g is not a finite number of 0 or more", gain)
		case gain-previous > rounding*gains[0]:
			return fmt.Errorf("gains rise from %g to %g at slice %d", previous, gain, i+1)
		}
		previous = gain
	}
	return nil
}

func isAmount(x float64) bool { return x >= 0 && x <= math.MaxFloat64 }

// gain is what one more slice adds for a tenant that has held slices at a site.
func (p Problem) gain(tenant, site, held int) float64 {
	if gains := p.Gains[tenant][site]; held < len(gains) {
		return gains[held]
	}
	return 0
}
