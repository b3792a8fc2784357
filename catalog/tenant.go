package catalog

import (
	"errors"
	"fmt"
	"slices"
)

// Tenant is a content owner who has bought part of the caches.
type Tenant struct {
	Name string `json:"name"`
	// Slices is the contract: how many slices the tenant may have over all sites.
	Slices int `json:"slices"`
}

// Allocation is a way to divide the sites' slices among the tenants.
type Allocation string

// The allocations. docs/methods.md describes them.
const (
	Random     Allocation = "random"
	RoundRobin Allocation = "round_robin"
	LoadRanked Allocation = "load_ranked"
	Linear     Allocation = "linear"
	Optimal    Allocation = "optimal"
)

// Allocations returns every allocation.
func Allocations() []Allocation { return []Allocation{Random, RoundRobin, LoadRanked, Linear, Optimal} }

// Check reports an allocation that is neither empty nor one of [Allocations].
func (a Allocation) Check() error { return oneOf("allocation", a, Allocations()...) }

func (n Network) checkTenants() error {
	const mostTenants, mostSlices, mostAtASite = 1000, 1e8, 10_000
	switch {
	case len(n.Tenants) == 0:
		return n.Allocation.Check()
	case len(n.Tenants) > mostTenants:
		return fmt.Errorf("tenants are %d, and the limit is %d", len(n.Tenants), mostTenants)
	case len(n.Sites) == 0:
		return errors.New("tenants need sites to share")
	case n.SliceSize <= 0:
		return errors.New("tenants need a slice_size above 0")
	}
	for i, t := range n.Tenants {
		if err := CheckID(t.Name); err != nil {
			return fmt.Errorf("tenant %q: name %w", t.Name, err)
		}
		if t.Slices < 0 || t.Slices > mostSlices {
			return fmt.Errorf("tenant %q: slices %d is not between 0 and %d", t.Name, t.Slices, int(mostSlices))
		}
		if slices.ContainsFunc(n.Tenants[:i], func(other Tenant) bool { return other.Name == t.Name }) {
			return fmt.Errorf("tenant %q is given twice", t.Name)
		}
	}
	for _, site := range n.Sites {
		if site.Capacity()/n.SliceSize > mostAtASite {
			return fmt.Errorf("slice_size %s cuts site %q into more than %d slices", FormatSize(n.SliceSize), site.Name, mostAtASite)
		}
	}
	return n.Allocation.Check()
}
