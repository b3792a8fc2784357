package catalog

import (
	"math"
	"strings"
	"testing"
)

func TestSiteReachesUpToItsRange(t *testing.T) {
	site := Site{Position: &Position{X: 1, Y: 1}, Range: 5}
	if !site.Reaches(Position{X: 4, Y: -3}) || site.Reaches(Position{X: 4, Y: -3.01}) || (Site{}).Reaches(Position{}) {
		t.Error("a site must reach as far as its range, and nowhere without a position")
	}
}

func TestCheckOfReachAndTenants(t *testing.T) {
	for want, spoil := range map[string]func(*Network){
		"":                         func(*Network) {},
		"range needs a position":   func(n *Network) { n.Sites[0].Position = nil },
		"position needs a range":   func(n *Network) { n.Sites[0].Range = math.NaN() },
		"in metres above 0":        func(n *Network) { n.Sites[0].Range = math.Inf(1) },
		"position (NaN, 0)":        func(n *Network) { n.Sites[0].Position.X = math.NaN() },
		`reactive "lfu"`:           func(n *Network) { n.Sites[0].Reactive = "lfu" },
		`allocation "best"`:        func(n *Network) { n.Allocation = "best" },
		"need sites":               func(n *Network) { n.Sites = nil },
		"need a slice_size":        func(n *Network) { n.SliceSize = 0 },
		"more than 10000 slices":   func(n *Network) { n.SliceSize = 1 },
		"the limit is 1000":        func(n *Network) { n.Tenants = make([]Tenant, 1001) },
		`tenant "": name`:          func(n *Network) { n.Tenants[0].Name = "" },
		"slices -1 is not between": func(n *Network) { n.Tenants[0].Slices = -1 },
		`"t" is given twice`:       func(n *Network) { n.Tenants = append(n.Tenants, n.Tenants[0]) },
	} {
		n := Network{
			Sites:   []Site{{Name: "a", Position: &Position{}, Range: 80, Reactive: LRU, Servers: []Server{{Name: "x", Capacity: 1e9}}}},
			Tenants: []Tenant{{Name: "t", Slices: 3}}, SliceSize: 1e8,
		}
		spoil(&n)
		if err := n.Check(); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
