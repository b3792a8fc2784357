package catalog

import (
	"errors"
	"fmt"
	"math"
	"net/url"
	"slices"
	"strings"
)

// Network is an operator's edge caches, as sites.yaml describes them.
type Network struct {
	Sites []Site `json:"sites"`
	// Tenants, if any, share the sites in slices of SliceSize bytes.
	Tenants   []Tenant `json:"tenants,omitempty"`
	SliceSize int64    `json:"slice_size_bytes,omitempty"`
	// Allocation is one of [Allocations]; left out, it is [Optimal].
	Allocation Allocation `json:"allocation,omitempty"`
}

// Site is one edge cache.
type Site struct {
	Name string `json:"name"`
	// Region is the one whose views are forecast for the site.
	Region string `json:"region,omitempty"`
	// Forecast is [Regional] or [National]. Left out, it is regional for a site that has a region.
	Forecast string `json:"forecast,omitempty"`
	// Placement is one of [Placements]; left out, it is [HashedKnapsack].
	Placement Placement `json:"placement,omitempty"`
	// Hash is [RendezvousHash], also if it is left out, or [NginxHash].
	Hash string `json:"hash,omitempty"`
	// Host, if given, is the Host header that players send, and so a fill.
	Host string `json:"host,omitempty"`
	// Manifests says who filters a manifest to what is held: [OwnManifests], also if it is left out, or [PackagerManifests].
	Manifests string `json:"manifests,omitempty"`
	// Position and Range, in metres, put the users around the site in its reach.
	Position *Position `json:"position,omitempty"`
	Range    float64   `json:"range,omitempty"`
	// Reactive, if given, says that the site cannot be filled, and by which of [Evictions] it keeps what is asked for.
	Reactive Eviction `json:"reactive,omitempty"`
	Servers  []Server `json:"servers"`
}

// Server is one machine of a site.
type Server struct {
	Name     string `json:"name"`
	Capacity int64  `json:"capacity_bytes"`
	// URL is where a fill reaches the server. Without one it is not filled.
	URL string `json:"url,omitempty"`
	// PublicURL is the scheme and host at which players reach the server. Left out,
	// it is URL, with the site's Host if there is one.
	PublicURL string `json:"public_url,omitempty"`
}

// Who can filter a site's manifests.
const (
	OwnManifests      = "recsvc"
	PackagerManifests = "packager"
)

// The forecasts that a site can use.
const (
	Regional = "regional"
	National = "national"
)

// The hashes that can name a title's server.
const (
	RendezvousHash = "rendezvous"
	NginxHash      = "nginx"
)

// Placement is a way to spread titles over a site's servers.
type Placement string

// The placements.
const (
	// Replicate has every server hold the same.
	Replicate Placement = "replicate"
	// Modulo has a title's id, modulo the number of servers, name its server.
	Modulo Placement = "modulo"
	// MultiKnapsack puts a title on whichever server has room.
	MultiKnapsack Placement = "multi-knapsack"
	// HashedKnapsack has a consistent hash of a title's id name its server.
	HashedKnapsack Placement = "hashed-knapsack"
)

// Placements returns every placement.
func Placements() []Placement { return []Placement{Replicate, Modulo, MultiKnapsack, HashedKnapsack} }

// Check reports a placement that is neither empty nor one of [Placements].
func (p Placement) Check() error { return oneOf("placement", p, Placements()...) }

// Eviction is the way in which a reactive cache drops titles.
type Eviction string

// The evictions. docs/methods.md gives their hit models.
const (
	LRU  Eviction = "lru"
	FIFO Eviction = "fifo"
	// TTLReset renews a title's timer at each request, and TTL does not.
	TTLReset Eviction = "ttl-reset"
	TTL      Eviction = "ttl"
	// Counter is the reinforced counter.
	Counter Eviction = "counter"
)

// Evictions returns every eviction.
func Evictions() []Eviction { return []Eviction{LRU, FIFO, TTLReset, TTL, Counter} }

// Check reports an eviction that is neither empty nor one of [Evictions].
func (e Eviction) Check() error { return oneOf("reactive", e, Evictions()...) }

// Reaches reports whether a position is within the site's range.
func (s Site) Reaches(p Position) bool { return s.Position != nil && s.Position.Distance(p) <= s.Range }

func (s Site) checkReach() error {
	switch {
	case s.Position == nil && s.Range == 0:
		return nil
	case s.Position == nil:
		return errors.New("range needs a position")
	case !(s.Range > 0) || math.IsInf(s.Range, 1):
		return errors.New("position needs a range, in metres above 0")
	}
	return s.Position.Check()
}

// Capacity adds up the servers' capacities.
func (s Site) Capacity() (total int64) {
	for _, server := range s.Servers {
		total += server.Capacity
	}
	return total
}

// ForecastRegion returns the region whose forecast the site uses, or "" for the national one.
func (s Site) ForecastRegion() string {
	if s.Forecast == National {
		return ""
	}
	return s.Region
}

// Check reports the first fault in n. A network without sites is valid.
func (n Network) Check() error {
	names := map[string]bool{}
	for _, site := range n.Sites {
		if err := site.Check(); err != nil {
			return fmt.Errorf("site %q: %w", site.Name, err)
		}
		if names[site.Name] {
			return fmt.Errorf("site %q is given twice", site.Name)
		}
		names[site.Name] = true
	}
	return n.checkTenants()
}

// Check reports the first field of s that is not valid.
func (s Site) Check() error {
	const mostServers = 500
	if err := CheckID(s.Name); err != nil {
		return fmt.Errorf("name %w", err)
	}
	if err := CheckID(s.Region); s.Region != "" && err != nil {
		return fmt.Errorf("region %w", err)
	}
	for _, err := range []error{
		oneOf("forecast", s.Forecast, Regional, National), s.Placement.Check(), s.checkReach(), s.Reactive.Check(),
		oneOf("hash", s.Hash, RendezvousHash, NginxHash), oneOf("manifests", s.Manifests, OwnManifests, PackagerManifests),
	} {
		if err != nil {
			return err
		}
	}
	switch {
	case s.Forecast == Regional && s.Region == "":
		return errors.New("a regional forecast needs a region")
	case strings.ContainsFunc(s.Host, func(r rune) bool { return r <= ' ' || r > '~' || strings.ContainsRune("/@?#", r) }):
		return fmt.Errorf("host %q is not a name such as video.example.com", s.Host)
	case len(s.Servers) == 0 || len(s.Servers) > mostServers:
		return fmt.Errorf("it has %d servers, and needs from 1 to %d", len(s.Servers), mostServers)
	}
	for i, server := range s.Servers {
		if err := server.check(s.Hash); err != nil {
			return fmt.Errorf("server %q: %w", server.Name, err)
		}
		if slices.ContainsFunc(s.Servers[:i], func(other Server) bool { return other.Name == server.Name }) {
			return fmt.Errorf("server %q is given twice", server.Name)
		}
	}
	return nil
}

func (s Server) check(hash string) error {
	if err := CheckID(s.Name); err != nil {
		return fmt.Errorf("name %w", err)
	}
	if s.Capacity <= 0 || s.Capacity > maxSize {
		return fmt.Errorf("capacity %d is not above 0 and at most %s", s.Capacity, FormatSize(maxSize))
	}
	if s.URL == "" && hash == NginxHash {
		return errors.New("nginx's hash is of the server's address, so it needs a url")
	}
	if u, err := url.Parse(s.URL); s.URL != "" && (err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" || u.User != nil || u.RawQuery != "") {
		return errors.New("url is not an address such as http://10.0.0.1:8081, without user or query")
	}
	if s.PublicURL != "" && !isOrigin(s.PublicURL) {
		return errors.New("public_url is not a scheme and a host, such as https://edge1.example.com")
	}
	return nil
}

func isOrigin(text string) bool {
	u, err := url.Parse(text)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" {
		return false
	}
	return strings.EqualFold(strings.TrimSuffix(text, "/"), u.Scheme+"://"+u.Host) && !strings.ContainsFunc(u.Host, func(r rune) bool { return r > '~' })
}

// oneOf admits the empty value, which stands for the default.
func oneOf[T ~string](field string, value T, allowed ...T) error {
	if value == "" || slices.Contains(allowed, value) {
		return nil
	}
	names := make([]string, len(allowed))
	for i, name := range allowed {
		names[i] = string(name)
	}
	return fmt.Errorf("%s %q is not one of %s", field, string(value), strings.Join(names, ", "))
}
