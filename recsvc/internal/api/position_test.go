package api

import (
	"net/http"
	"reflect"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/records"
)

func TestPutCarriesPositionsAndTenants(t *testing.T) {
	f, position := tinyFixture(t), &catalog.Position{X: 10, Y: -2.5}
	decode[records.User](t, f.put("/users/ben", `{"position": {"x": 10, "y": -2.5}}`), http.StatusOK)
	decode[problem](t, f.put("/users/ben", `{"position": {"x": 1e300, "y": 0}}`), http.StatusBadRequest)
	if got := decode[records.User](t, f.do(http.MethodGet, "/users/ben"), http.StatusOK); !reflect.DeepEqual(got.Position, position) {
		t.Errorf("got %+v", got.Position)
	}

	const shared = `{"sites": [{"name": "a", "position": {"x": 10, "y": -2.5}, "range": 80, "reactive": "lru",
		"servers": [{"name": "s", "capacity_bytes": 9000}]}], "tenants": [{"name": "t", "slices": 3}], "allocation": "linear"`
	decode[catalog.Network](t, f.put("/network", shared+`, "slice_size_bytes": 1000}`), http.StatusOK)
	decode[problem](t, f.put("/network", shared+`}`), http.StatusBadRequest)
	want := catalog.Network{
		Sites:   []catalog.Site{{Name: "a", Position: position, Range: 80, Reactive: catalog.LRU, Servers: []catalog.Server{{Name: "s", Capacity: 9000}}}},
		Tenants: []catalog.Tenant{{Name: "t", Slices: 3}}, SliceSize: 1000, Allocation: catalog.Linear,
	}
	if got := decode[catalog.Network](t, f.do(http.MethodGet, "/network"), http.StatusOK); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
