package catalog

import (
	"strings"
	"testing"
)

func TestNetworkCheckNamesTheFault(t *testing.T) {
	for want, spoil := range map[string]func(*Site){
		"":                   func(*Site) {},
		`"a" is given twice`: func(s *Site) { s.Name = "a" },
		"name":               func(s *Site) { s.Name = "" },
		"region":             func(s *Site) { s.Region = "x\ny" },
		"needs a region":     func(s *Site) { s.Forecast = Regional },
		"placement":          func(s *Site) { s.Placement = "random" },
		"needs a url":        func(s *Site) { s.Hash = NginxHash },
		"host":               func(s *Site) { s.Host = "a\r\nb" },
		"0 servers":          func(s *Site) { s.Servers = nil },
		`"x" is given twice`: func(s *Site) { s.Servers = append(s.Servers, s.Servers[0]) },
		"capacity 0":         func(s *Site) { s.Servers[0].Capacity = 0 },
		"url is not":         func(s *Site) { s.Servers[0].URL = "http://user@127.0.0.1" },
	} {
		n := Network{Sites: []Site{{Name: "a", Servers: []Server{{Name: "x", Capacity: 1}}}, {Name: "b", Servers: []Server{{Name: "x", Capacity: 1}}}}}
		spoil(&n.Sites[1])
		if err := n.Check(); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSiteCapacityAndForecastRegion(t *testing.T) {
	site := Site{Region: "south", Servers: []Server{{Capacity: 2}, {Capacity: 3}}}
	if site.Capacity() != 5 || site.ForecastRegion() != "south" {
		t.Errorf("got %d and %q", site.Capacity(), site.ForecastRegion())
	}
	if site.Forecast = National; site.ForecastRegion() != "" {
		t.Errorf("a national forecast has the region %q", site.ForecastRegion())
	}
}
