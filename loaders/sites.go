package loaders

import (
	"errors"
	"fmt"

	"go.yaml.in/yaml/v3"

	"github.com/recsvc/recsvc/catalog"
)

const (
	sitesKind = "sites"
	// maxServers bounds what a file's aliases can expand to.
	maxServers = 100_000
)

var sitesYAML = layout{
	kind:   sitesKind,
	name:   "sites.yaml",
	wanted: func(s Sink) bool { return s.Network != nil },
	read: func(in *input) error {
		network, err := readNetwork(in.text)
		if err == nil {
			in.rows, err = int64(len(network.Sites)), in.sink.Network(network)
		}
		if err != nil {
			return at(in.path, err)
		}
		return nil
	},
}

func networkKeys(n *catalog.Network) []yamlKey {
	return []yamlKey{
		{"sites", required, listOf(&n.Sites, sitesReader())},
		{"slice_size", optional, parsedInto(&n.SliceSize, catalog.ParseSize)},
		{"allocation", optional, textInto(&n.Allocation)},
		{"tenants", optional, listOf(&n.Tenants, tenantsReader())},
	}
}

func siteKeys(s *catalog.Site) []yamlKey {
	return []yamlKey{
		{"name", required, textInto(&s.Name)},
		{"region", optional, textInto(&s.Region)},
		{"forecast", optional, textInto(&s.Forecast)},
		{"placement", optional, textInto(&s.Placement)},
		{"hash", optional, textInto(&s.Hash)},
		{"host", optional, textInto(&s.Host)},
		{"manifests", optional, textInto(&s.Manifests)},
		{"position", optional, positionInto(&s.Position)},
		{"range", optional, parsedInto(&s.Range, parseMetres)},
		{"reactive", optional, textInto(&s.Reactive)},
		{"servers", required, listOf(&s.Servers, serversReader())},
	}
}

func serverKeys(s *catalog.Server) []yamlKey {
	return []yamlKey{
		{"name", required, textInto(&s.Name)},
		{"capacity", required, parsedInto(&s.Capacity, catalog.ParseSize)},
		{"url", optional, textInto(&s.URL)},
		{"public_url", optional, textInto(&s.PublicURL)},
	}
}

func readNetwork(t *text) (network catalog.Network, err error) {
	root, err := parseYAML(t)
	if err != nil {
		return network, err
	} else if root == nil {
		return network, errors.New(`the file is empty; it needs a list of sites, or "sites: []" for none`)
	}
	if err := readMapping(root, "the file", networkKeys(&network)); err != nil {
		return network, err
	}
	if err := network.Check(); err != nil {
		return network, faultIn(root, err)
	}
	return network, nil
}

// sitesReader returns a reader for the sites of one file.
func sitesReader() func(*yaml.Node) (catalog.Site, error) {
	names, servers := firstLines{}, 0
	return func(node *yaml.Node) (site catalog.Site, err error) {
		if err := readMapping(node, "a site", siteKeys(&site)); err != nil {
			return site, err
		}
		if servers += len(site.Servers); servers > maxServers {
			return site, lineError{node.Line, fmt.Errorf("the file has more than %d servers", maxServers)}
		}
		if err := site.Check(); err != nil {
			fault := faultIn(node, err)
			return site, lineError{fault.line, fmt.Errorf("site %s: %w", quote(site.Name), fault.err)}
		}
		return site, names.add("site", site.Name, node)
	}
}

// serversReader returns a reader for the servers of one site.
func serversReader() func(*yaml.Node) (catalog.Server, error) {
	names := firstLines{}
	return func(node *yaml.Node) (server catalog.Server, err error) {
		if err := readMapping(node, "a server", serverKeys(&server)); err != nil {
			return server, err
		}
		// A site of this server alone shows its faults while its lines are at hand.
		if err := (catalog.Site{Name: "alone", Servers: []catalog.Server{server}}).Check(); err != nil {
			return server, lineError{faultIn(node, errors.Unwrap(err)).line, err}
		}
		return server, names.add("server", server.Name, node)
	}
}
