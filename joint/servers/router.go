package servers

import (
	"fmt"
	"slices"

	"github.com/recsvc/recsvc/catalog"
)

// Router names the server of a title from its id alone. It is safe for concurrent
// use. Its answers never change between releases: filled caches depend on them.
type Router struct {
	server  func(titleID string) int
	weights []int
}

// NewRouter returns the router of a site, or the fault that [catalog.Site.Check] finds.
func NewRouter(site catalog.Site) (*Router, error) {
	if err := site.Check(); err != nil {
		return nil, fmt.Errorf("site %q: %w", site.Name, err)
	}
	r := &Router{weights: weigh(site.Servers)}
	switch {
	case site.Placement == catalog.Modulo:
		r.server = modulo(len(site.Servers)).server
	case site.Hash == catalog.NginxHash:
		ring, err := newRing(site.Servers, r.weights)
		if err != nil {
			return nil, fmt.Errorf("site %q: %w", site.Name, err)
		}
		r.server = ring.server
	default:
		r.server = newRendezvous(site.Servers).server
	}
	return r, nil
}

// Server returns an index into the site's servers: by the id's remainder under
// [catalog.Modulo], and otherwise by the site's hash. Under [catalog.MultiKnapsack]
// that holds only for titles that [Place] left out.
func (r *Router) Server(titleID string) int { return r.server(titleID) }

// Weights returns each server's weight for nginx's upstream block: its capacity,
// rounded and at least 1, in the power of ten that gives the largest two digits.
func (r *Router) Weights() []int { return slices.Clone(r.weights) }

// weigh uses a coarse unit, and not the smallest server or a common divisor, so that
// a server can join without changing the others' weights, which would move titles.
func weigh(servers []catalog.Server) []int {
	unit := int64(1)
	for _, server := range servers {
		for server.Capacity/unit >= 100 {
			unit *= 10
		}
	}
	weights := make([]int, len(servers))
	for i, server := range servers {
		weights[i] = int(max(1, (server.Capacity+unit/2)/unit))
	}
	return weights
}

// modulo is a number of servers.
type modulo uint64

func (m modulo) server(titleID string) int {
	var remainder uint64
	for _, c := range []byte(titleID) {
		if c < '0' || c > '9' {
			return int(hash(titleID) % uint64(m))
		}
		remainder = (remainder*10 + uint64(c-'0')) % uint64(m)
	}
	return int(remainder)
}
