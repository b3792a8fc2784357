package loaders

import (
	"reflect"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

const sharedSites = `slice_size: 2GB
allocation: linear
tenants:
  - {name: 007, slices: 10}
  - {name: b, contract: 0}
sites:
  - name: mast
    position: {x: 10, y: -2.5}
    range: 80
    reactive: ttl-reset
    servers: [{name: s, capacity: 9GB}]
`

func TestTenantsAndPositionsOfSites(t *testing.T) {
	want := catalog.Network{
		SliceSize: 2e9, Allocation: catalog.Linear, Tenants: []catalog.Tenant{{Name: "007", Slices: 10}, {Name: "b"}},
		Sites: []catalog.Site{{
			Name: "mast", Position: &catalog.Position{X: 10, Y: -2.5}, Range: 80, Reactive: catalog.TTLReset,
			Servers: []catalog.Server{{Name: "s", Capacity: 9e9}},
		}},
	}
	for _, text := range []string{sharedSites, strings.Replace(sharedSites, "{x: 10, y: -2.5}", "[10, -2.5]", 1)} {
		if got, err := loadSites(t, "sites.yaml", text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, %v", got, err)
		}
	}
}

func TestBadTenantsAndPositionsNameTheirLine(t *testing.T) {
	for _, c := range [][3]string{
		{"2GB", "lots", `:1: slice_size "lots" is not a size`},
		{"2GB", "1kB", `:1: slice_size`},
		{"2GB", "", ":3: tenants need a slice_size"},
		{"linear", "best", `:2: allocation "best" is not one of`},
		{"slices: 10", "slices: 1.5", `:4: slices "1.5" is not a whole number`},
		{"contract: 0", "contract: -1", `:5: tenant "b": slices -1 is not between`},
		{", contract: 0", "", `:5: a tenant needs a value for "slices"`},
		{"contract: 0", "contract: 1, slices: 1", `:5: a tenant needs a value for "slices"`},
		{"name: b", "name: 007", `:5: tenant "007" is given twice, first on line 4`},
		{", y: -2.5", "", `:8: a position needs a value for "y"`},
		{"x: 10", "x: NaN", `:8: x "NaN" is not a number`},
		{"x: 10", "x: 1e300", `:8: site "mast": position (1e+300, -2.5) is not within`},
		{"{x: 10, y: -2.5}", "[1, 2, 3]", ":8: position must be two numbers"},
		{"{x: 10, y: -2.5}", "[1, north]", `:8: position "north" is not a number`},
		{"{x: 10, y: -2.5}", "", `:9: site "mast": range needs a position`},
		{"range: 80", "range:", `:8: site "mast": position needs a range`},
		{"ttl-reset", "lfu", `:10: site "mast": reactive "lfu" is not one of`},
	} {
		if _, err := loadSites(t, "sites.yaml", strings.Replace(sharedSites, c[0], c[1], 1)); err == nil || !strings.Contains(err.Error(), "sites.yaml"+c[2]) {
			t.Errorf("got %v, want %s", err, c[2])
		}
	}
}

func TestPositionsOfUsers(t *testing.T) {
	var got []*catalog.Position
	load := func(text string) error {
		files{"users.csv": "userId,max_resolution," + text}.write(t)
		_, err := Load(t.Context(), []string{"."}, Sink{User: func(u profiles.User) error { got = append(got, u.Position); return nil }}, Options{})
		return err
	}
	must(t, load("Y,X\nana,720p,-1.5,0\nben,720p,,\n"))
	if want := []*catalog.Position{{Y: -1.5}, nil}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	for text, want := range map[string]string{
		"x,y\nana,720p,1,\n":      "users.csv:2: a position needs both x and y",
		"y\nana,720p,1\n":         "users.csv:2: a position needs both x and y",
		"x,y\nana,720p,east,1\n":  `users.csv:2: x "east" is not a number`,
		"x,y\nana,720p,1e300,1\n": "users.csv:2: position (1e+300, 1) is not within",
	} {
		if err := load(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
