package fill

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/fill/manifest"
)

var errForeign = errors.New("refused, since it is neither the server nor the site's host")

// An Endpoint is how a fill and players reach one server. It is immutable.
type Endpoint struct {
	// base is the server's url or, if it has none, the players' address.
	base *url.URL
	// host is the Host that players send, if that is not the one in base.
	host string
	// public is the scheme and host at which players reach the server.
	public *url.URL
	// origin is public as text, and folder the path below which a rendition's urls lie.
	origin, folder string
	// filled says that the server has a url, and failing that it has been tried and holds nothing.
	filled, failing bool
}

// newServer describes a server of a site. Players send its public name as Host, unless the site names another.
func newServer(site catalog.Site, machine catalog.Server) *server {
	s := &server{site: site.Name, name: machine.Name, url: machine.URL, publicURL: machine.PublicURL, host: site.Host, capacity: machine.Capacity}
	if public, err := url.Parse(machine.PublicURL); err == nil {
		s.host = cmp.Or(s.host, public.Host)
	}
	return s
}

func newEndpoint(s *server) (*Endpoint, error) {
	base, badURL := url.Parse(cmp.Or(s.url, s.publicURL, "https://"+s.host))
	public, badPublicURL := url.Parse(s.publicURL)
	if err := cmp.Or(badURL, badPublicURL); err != nil {
		return nil, fmt.Errorf("site %q: server %q: %w", s.site, s.name, err)
	}
	if s.publicURL == "" {
		public = &url.URL{Scheme: base.Scheme, Host: cmp.Or(s.host, base.Host)}
	}
	return &Endpoint{
		base: base, host: s.host, public: public, filled: s.url != "", failing: s.failing(),
		origin: public.Scheme + "://" + public.Host, folder: strings.TrimRight(base.EscapedPath(), "/"),
	}, nil
}

// Endpoints returns, by name, those of a site's servers of which any address is known.
func (s *State) Endpoints(site string) map[string]*Endpoint {
	servers := map[string]*server{}
	described := s.Site(site)
	for _, machine := range described.Servers {
		servers[machine.Name] = newServer(described, machine)
	}
	for _, filled := range s.serversOf(site) {
		servers[filled.name] = filled
	}
	endpoints := map[string]*Endpoint{}
	for name, server := range servers {
		if endpoint, err := newEndpoint(server); err == nil && endpoint.base.Host != "" {
			endpoints[name] = endpoint
		}
	}
	return endpoints
}

// Filled reports whether the server has a url, so that it can be asked for a manifest.
func (e *Endpoint) Filled() bool { return e.filled }

// Failing reports whether the server has been tried, and holds nothing.
func (e *Endpoint) Failing() bool { return e.failing }

// String is the same for endpoints that ask one cache, and send players to one address.
func (e *Endpoint) String() string { return e.base.String() + " " + e.host + " " + e.origin }

// PlayerAddress returns where players ask the server for one of a rendition's urls. One on
// another host stays there. It returns "" for what is no address for HTTP.
func (e *Endpoint) PlayerAddress(text string) string {
	if isPlainPath(text) && isPlainPath(e.folder) {
		return e.origin + e.folder + "/" + strings.TrimPrefix(text, "/")
	}
	address, err := e.resolve(text)
	switch {
	case err != nil || address.Host == "":
		return ""
	case e.serves(address):
		return manifest.Spell(e.public, address)
	}
	return manifest.Spell(address, address)
}

// isPlainPath reports whether resolving a path would leave it as it is, as with most.
func isPlainPath(text string) bool {
	previous := byte('/')
	for i, c := range []byte(text) {
		switch {
		case 'a' <= c && c <= 'z', 'A' <= c && c <= 'Z', '0' <= c && c <= '9', c == '-', c == '_':
		case c == '/' && i == 0:
		case (c == '/' || c == '.') && previous != '/':
		default:
			return false
		}
		previous = c
	}
	return true
}

// Offer returns the terms on which one of the server's manifests is filtered to some variants.
func (e *Endpoint) Offer(variants []catalog.Rendition) manifest.Offer {
	return manifest.Offer{Variants: variants, Serves: e.serves, Origin: e.public}
}

// resolve returns the address of one of a rendition's urls. A path goes below the server's.
func (e *Endpoint) resolve(text string) (*url.URL, error) {
	address, err := url.Parse(text)
	if err != nil {
		return nil, fmt.Errorf("one of its urls is not an address: %w", errors.Unwrap(err))
	}
	if address.Scheme == "" && address.Host == "" {
		text = e.folder + "/" + strings.TrimPrefix(text, "/")
	}
	return manifest.Resolve(e.base, text)
}

// route returns where on the server an address is asked for. Every request goes
// through it, and it takes only the path and the query from the address.
func (e *Endpoint) route(address *url.URL) (*url.URL, error) {
	if !e.serves(address) {
		return nil, fmt.Errorf("%.100q is %w", address.Scheme+"://"+address.Host, errForeign)
	}
	return &url.URL{
		Scheme: e.base.Scheme, Host: e.base.Host,
		Path: address.Path, RawPath: address.RawPath, RawQuery: address.RawQuery, ForceQuery: address.ForceQuery,
	}, nil
}

func (e *Endpoint) serves(address *url.URL) bool {
	if address.Scheme != "http" && address.Scheme != "https" || address.Host == "" {
		return false
	}
	site := &url.URL{Scheme: address.Scheme, Host: e.host}
	named := func(u *url.URL) bool { return u.Host != "" && strings.EqualFold(address.Hostname(), u.Hostname()) }
	// nginx's own redirects join the Host that it was sent with the port that it listens on.
	return named(site) && port(address) == port(site) || (named(site) || named(e.base)) && port(address) == port(e.base)
}

func port(u *url.URL) string {
	if u.Scheme == "https" {
		return cmp.Or(u.Port(), "443")
	}
	return cmp.Or(u.Port(), "80")
}
