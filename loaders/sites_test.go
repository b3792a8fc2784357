package loaders

import (
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/recsvc/recsvc/catalog"
)

const someSites = `sites:
  - name: são-paulo
    region: 007
    forecast: national # a comment
    placement: modulo
    hash: nginx
    host: video.example.com
    servers:
      - {name: no, capacity: 400GB, url: "http://127.0.0.1:8081"}
      - name: sp2
        capacity: 64 GiB
        url: http://127.0.0.1:8082
`

func loadSites(t *testing.T, name, text string) (network catalog.Network, err error) {
	files{name: text}.write(t)
	_, err = Load(t.Context(), []string{"."}, Sink{Network: func(n catalog.Network) error { network = n; return nil }}, Options{})
	return network, err
}

func TestSitesAsEditorsSaveThem(t *testing.T) {
	want := catalog.Network{Sites: []catalog.Site{{
		Name: "são-paulo", Region: "007", Forecast: catalog.National, Placement: catalog.Modulo, Hash: catalog.NginxHash, Host: "video.example.com",
		Servers: []catalog.Server{{Name: "no", Capacity: 400e9, URL: "http://127.0.0.1:8081"}, {Name: "sp2", Capacity: 64 << 30, URL: "http://127.0.0.1:8082"}},
	}}}
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(someSites, "\n", "\r\n"))
	must(t, err)
	for name, text := range map[string]string{"sites.yaml": someSites, "Sites.YML": byteOrder + "---\n" + someSites + "---\n", "sites.yml": wide} {
		if got, err := loadSites(t, name, text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
	if got, err := loadSites(t, "sites.yaml", "sites: []"); err != nil || len(got.Sites) > 0 {
		t.Errorf("no sites: got %+v, %v", got, err)
	}
}

func TestBadSitesNameTheirLine(t *testing.T) {
	with := func(old, replacement string) string { return strings.Replace(someSites, old, replacement, 1) }
	for _, c := range [][2]string{
		{with("region", "regoin"), `:3: "regoin" is not a key of a site`},
		{with("region", "name"), `:3: key "name" is given twice, first on line 2`},
		{with("007", "[a, b]"), ":3: region must be a single value"},
		{with("modulo", "random"), `:5: site "são-paulo": placement "random" is not one of`},
		{with("64 GiB", "lots"), `:11: capacity "lots" is not a size`},
		{with("64 GiB", ""), `:10: a server needs a value for "capacity"`},
		{with("http://127.0.0.1:8082", "ftp://x"), `:12: server "sp2": url is not`},
		{with("sp2", "no"), `:10: server "no" is given twice`},
		{with("    hash", "\thash"), "this is not YAML"},
		{someSites + someSites[len("sites:\n"):], `:13: site "são-paulo" is given twice`},
		{someSites + "---\n" + someSites, ":13: a second document"},
		{"sites: &a [*a]", ":1: a site must have keys"},
		{"# nothing\n", ": the file is empty"},
		{strings.Repeat("# a comment\n", maxYAMLBytes/10), ": the file is larger"},
	} {
		if _, err := loadSites(t, "sites.yaml", c[0]); err == nil || !strings.HasPrefix(err.Error(), "sites.yaml:") || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("got %v, want %s", err, c[1])
		}
	}
}
