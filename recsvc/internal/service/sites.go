package service

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
)

const maxPageRenditions = 1000

// Sites are those of the plan in service, without what they hold.
type Sites struct {
	Plan  string             `json:"plan"`
	Sites []refresh.SitePlan `json:"sites"`
}

// Sites returns the sites of the plan in service.
func (s *Service) Sites() (Sites, error) {
	plan, err := s.Plan()
	return Sites{Plan: plan.ID, Sites: plan.Summary().Sites}, err
}

// CacheQuery selects from what a site should hold. Its zero value selects all.
type CacheQuery struct {
	// Search is a title's id, or a part of its name in any case.
	Search string
	// After is the last rendition of the page before; only its title and resolution count.
	After refresh.Cached
	Limit *int
}

// SiteCache is what a site should hold, or a page of that.
type SiteCache struct {
	Site     string `json:"site"`
	Plan     string `json:"plan"`
	Capacity int64  `json:"capacity_bytes"`
	// Used is for the whole site or tenant, and Total counts what the search finds on all pages.
	Used   int64  `json:"used_bytes"`
	Total  int    `json:"total"`
	Cached []Held `json:"cached"`
}

// Held is a rendition that a site should hold.
type Held struct {
	refresh.Cached
	Title string   `json:"title"`
	URLs  []string `json:"urls"`
}

// SiteCache returns what a site should hold now, by title id and resolution, and
// whether more follows. It may report [ErrNotFound].
func (s *Service) SiteCache(tenant, name string, q CacheQuery) (cache SiteCache, more bool, err error) {
	if q.Limit != nil && (*q.Limit < 1 || *q.Limit > maxPageRenditions) {
		return cache, false, Invalid("limit", "%d is not between 1 and %d", *q.Limit, maxPageRenditions)
	}
	snapshot, err := s.current()
	if err != nil {
		return cache, false, err
	}
	planned, ok := snapshot.plan.Site(name)
	if !ok {
		return cache, false, refuse(ErrNotFound, "site %.64q is not in the plan", name)
	}
	cache = SiteCache{Site: name, Plan: snapshot.plan.ID, Capacity: planned.Capacity, Cached: []Held{}}
	search := strings.ToLower(q.Search)
	for _, held := range holdings(planned, snapshot.catalog, tenant, time.Now()) {
		cache.Used += held.Size
		if held.TitleID != q.Search && !strings.Contains(strings.ToLower(held.Title), search) {
			continue
		}
		cache.Total++
		switch {
		case q.After.TitleID != "" && compareCached(held.Cached, q.After) <= 0:
		case q.Limit != nil && len(cache.Cached) >= *q.Limit && compareCached(held.Cached, cache.Cached[len(cache.Cached)-1].Cached) != 0:
			// A rendition's copies stay on one page, since a cursor cannot tell them apart.
			more = true
		default:
			cache.Cached = append(cache.Cached, held)
		}
	}
	return cache, more, nil
}

// holdings returns, in order, a tenant's planned renditions that are still on offer at the planned size.
func holdings(planned refresh.SitePlan, c *catalog.Catalog, tenant string, now time.Time) []Held {
	held := make([]Held, 0, len(planned.Cached))
	for _, cached := range planned.Cached {
		v, ok := cached.Find(c)
		if !ok {
			continue
		}
		if title := &c.Titles()[c.TitleOf(v)]; sees(tenant, title) && title.Available(now) {
			held = append(held, Held{Cached: cached, Title: title.Name, URLs: append([]string{}, c.Rendition(v).URLs...)})
		}
	}
	slices.SortStableFunc(held, func(a, b Held) int { return compareCached(a.Cached, b.Cached) })
	return held
}

func compareCached(a, b refresh.Cached) int {
	return cmp.Or(catalog.CompareIDs(a.TitleID, b.TitleID), cmp.Compare(a.Resolution, b.Resolution))
}
