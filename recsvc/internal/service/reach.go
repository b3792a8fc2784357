package service

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// A reach numbers the sites that can serve a request, the home first. It may be empty.
type reach []int

// reachOf returns the sites that a request names, or else those around its position, or else the usual ones.
func (s *snapshot) reachOf(q Query, usual reach) (reach, error) {
	switch {
	case q.X == nil && q.Y != nil:
		return nil, refusal.Invalid("x", "is required with y")
	case q.X != nil && q.Y == nil:
		return nil, refusal.Invalid("y", "is required with x")
	case q.X != nil:
		position := catalog.Position{X: *q.X, Y: *q.Y}
		if err := position.Check(); err != nil {
			return nil, refusal.Invalid("x", "and y are refused: %v", err)
		}
		usual = s.directory.Reach(profiles.User{Position: &position})
	}
	if q.Site != "" {
		return s.findSites(q.Site)
	}
	return usual, nil
}

// findSites reads one site's name, which may hold commas, or several separated by them.
func (s *snapshot) findSites(names string) (found reach, err error) {
	if number, ok := s.siteNumbers[names]; ok {
		return reach{number}, nil
	}
	for name := range strings.SplitSeq(names, ",") {
		number, ok := s.siteNumbers[strings.TrimSpace(name)]
		if !ok {
			return nil, refusal.Invalid("site", "%.256q is not in the plan", name)
		}
		if !slices.Contains(found, number) {
			found = append(found, number)
		}
	}
	return found, nil
}

func (s *snapshot) siteNames(r reach) []string {
	names := make([]string, len(r))
	for i, number := range r {
		names[i] = s.sites[number].name
	}
	return names
}

// holder names the first site in reach that holds a rendition, if any does.
func (s *snapshot) holder(r reach, rendition int) string {
	for _, number := range r {
		if site := &s.sites[number]; site.held.ContainsInt(rendition) {
			return site.name
		}
	}
	return ""
}

// stockOf returns what the sites in reach hold between them.
func (s *snapshot) stockOf(r reach) *stock {
	if len(r) == 1 {
		return &s.sites[r[0]].stock
	}
	// A rendition is laid out for each kind of device, once for lists and once for reranking.
	const fixedBytes, renditionBytes = 1024, 2 * 16
	held, bytes := make([]*roaring.Bitmap, len(r)), fixedBytes
	for i, number := range r {
		held[i] = s.sites[number].held
		bytes += int(held[i].GetCardinality()) * renditionBytes * len(s.catalog.Ladder())
	}
	return s.unions.get(fmt.Sprint(slices.Sorted(slices.Values(r))), bytes, func() *stock {
		union := new(stock)
		union.hold(roaring.FastOr(held...), s.ranker, s.reranker)
		return union
	})
}

const unionCacheBytes = 128 << 20

// unionCache keeps the stocks of sets of sites within a budget of memory, dropping
// some at random when it is full. One that exceeds the budget is kept alone.
type unionCache struct {
	mu     sync.Mutex
	unions map[string]union
	// room is what is left of the budget.
	room int
}

type union struct {
	stock func() *stock
	bytes int
}

func newUnionCache(bytes int) *unionCache {
	return &unionCache{unions: map[string]union{}, room: bytes}
}

// get calls build if it lacks the stock. Only those who want the same one wait for that.
func (c *unionCache) get(key string, bytes int, build func() *stock) *stock {
	c.mu.Lock()
	u, ok := c.unions[key]
	if !ok {
		for other, dropped := range c.unions {
			if bytes <= c.room {
				break
			}
			delete(c.unions, other)
			c.room += dropped.bytes
		}
		u = union{sync.OnceValue(build), bytes}
		c.unions[key], c.room = u, c.room-bytes
	}
	c.mu.Unlock()
	return u.stock()
}
