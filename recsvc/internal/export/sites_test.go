package export

import (
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func TestSitesAndViewsAreReadBack(t *testing.T) {
	var network, gotNetwork catalog.Network
	for i, name := range []string{"007", "null", "~", "1.0", "=1+1", "a: #b", "São \ufeffPaulo", "x\u2028y", "<<"} {
		network.Sites = append(network.Sites, catalog.Site{
			Name: name, Region: name, Placement: catalog.Modulo, Hash: catalog.NginxHash, Host: "video.example.com",
			Servers: []catalog.Server{{Name: name, Capacity: 400e9 + int64(i%2), URL: "http://127.0.0.1:8081"}},
		})
	}
	site := &network.Sites[0]
	site.Position, site.Range, site.Reactive = &catalog.Position{X: -1e-7, Y: 0}, 80.5, catalog.TTLReset
	network.SliceSize, network.Allocation = 1e9+1, catalog.RoundRobin
	network.Tenants = []catalog.Tenant{{Name: "007", Slices: 12}, {Name: "null"}}
	views := []catalog.Views{{TitleID: "1.0", Day: 20000, Region: "=NA", Count: 3}, {TitleID: "a", Day: 1, Region: "NA", Count: 1e12, Resolution: 720}}
	s, path := newStore(t), filepath.Join(t.TempDir(), "export.zip")
	must(t, network.Check())
	for _, change := range []store.Change{{PutNetwork: &network}, {AddViews: views}} {
		_, err := s.Apply(t.Context(), change)
		must(t, err)
	}
	must(t, os.WriteFile(path, zipOf(t, s), 0o600))

	var gotViews []catalog.Views
	_, err := loaders.Load(t.Context(), []string{path}, loaders.Sink{
		Network: func(n catalog.Network) error { gotNetwork = n; return nil },
		Views:   func(v catalog.Views) error { gotViews = append(gotViews, v); return nil },
	}, loaders.Options{})
	must(t, err)
	if !reflect.DeepEqual(gotNetwork, network) || !reflect.DeepEqual(gotViews, views) {
		t.Errorf("got %+v and %+v, want %+v and %+v", gotNetwork, gotViews, network, views)
	}
}
