package service

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

const maxPageRenditions = 1000

// Sites are those of the plan in service, without what they hold.
type Sites struct {
	Plan    string    `json:"plan"`
	Created time.Time `json:"created"`
	// Simulated says that renditions and devices were drawn, not imported.
	Simulated bool `json:"simulated"`
	// HitRate and PopularHitRate are modelled, over the users of all sites.
	HitRate        float64       `json:"hit_rate"`
	PopularHitRate float64       `json:"popular_hit_rate"`
	Sites          []SiteSummary `json:"sites"`
}

// SiteSummary is a site's plan, with sums in place of its renditions.
type SiteSummary struct {
	plans.SitePlan
	Resolutions []ResolutionUse `json:"resolutions"`
}

// ResolutionUse is one resolution's part of a site. A rendition counts once, and its bytes for each copy.
type ResolutionUse struct {
	Resolution catalog.Resolution `json:"resolution"`
	Renditions int                `json:"renditions"`
	Used       int64              `json:"used_bytes"`
}

// Sites returns the sites of the plan in service.
func (s *Service) Sites() (Sites, error) {
	plan, err := s.Plan()
	sites := Sites{Plan: plan.ID, Created: plan.Created, Simulated: plan.Simulated}
	sites.HitRate, sites.PopularHitRate = plan.HitRates()
	for _, site := range plan.Sites {
		summary := SiteSummary{SitePlan: site, Resolutions: useByResolution(site.Cached)}
		summary.Cached = nil
		sites.Sites = append(sites.Sites, summary)
	}
	return sites, err
}

// useByResolution has the lowest resolution first. A rendition's copies must be adjacent.
func useByResolution(cached []plans.Cached) []ResolutionUse {
	uses := []ResolutionUse{}
	for i, c := range cached {
		at, found := slices.BinarySearchFunc(uses, c.Resolution, func(u ResolutionUse, r catalog.Resolution) int { return cmp.Compare(u.Resolution, r) })
		if !found {
			uses = slices.Insert(uses, at, ResolutionUse{Resolution: c.Resolution})
		}
		if uses[at].Used += c.Size; i == 0 || byTitle(c, cached[i-1]) != 0 {
			uses[at].Renditions++
		}
	}
	return uses
}

// CacheQuery selects from what a site should hold. Its zero value selects all.
type CacheQuery struct {
	// Search is a title's id, or a part of its name in any case.
	Search string
	// Server, if given, admits only that server's copies.
	Server string
	// ByUsers puts first the renditions that the most lists hold.
	ByUsers bool
	// After is the last rendition of the page before; only its title, resolution and users count.
	After plans.Cached
	Limit *int
}

// SiteCache is what a site should hold, or a page of that.
type SiteCache struct {
	Site     string `json:"site"`
	Plan     string `json:"plan"`
	Capacity int64  `json:"capacity_bytes"`
	// Used is for the whole site, server or tenant, and Total counts what the search finds on all pages.
	Used   int64  `json:"used_bytes"`
	Total  int    `json:"total"`
	Cached []Held `json:"cached"`
}

// Held is a rendition that a site should hold.
type Held struct {
	plans.Cached
	Title string   `json:"title"`
	URLs  []string `json:"urls"`
}

// SiteCache returns what a site should hold now, by default in the order of title ids and
// resolutions, and whether more follows. It may report [refusal.ErrNotFound].
func (s *Service) SiteCache(tenant, name string, q CacheQuery) (cache SiteCache, more bool, err error) {
	if q.Limit != nil && (*q.Limit < 1 || *q.Limit > maxPageRenditions) {
		return cache, false, refusal.Invalid("limit", "%d is not between 1 and %d", *q.Limit, maxPageRenditions)
	}
	snapshot, err := s.current()
	if err != nil {
		return cache, false, err
	}
	planned, ok := snapshot.plan.Site(name)
	if !ok {
		return cache, false, refusal.NotFound("site %.64q is not in the plan", name)
	}
	cache = SiteCache{Site: name, Plan: snapshot.plan.ID, Capacity: planned.Capacity, Cached: []Held{}}
	if q.Server != "" {
		at := slices.IndexFunc(planned.Servers, func(s plans.ServerPlan) bool { return s.Name == q.Server })
		if at < 0 {
			return cache, false, refusal.Invalid("server", "%.64q is not at site %.64q", q.Server, name)
		}
		cache.Capacity = planned.Servers[at].Capacity
	}
	search, order := strings.ToLower(q.Search), byTitle
	if q.ByUsers {
		order = byUsers
	}
	all := holdings(planned, snapshot.catalog, tenant, time.Now())
	all = slices.DeleteFunc(all, func(held Held) bool { return q.Server != "" && held.Server != q.Server })
	slices.SortStableFunc(all, func(a, b Held) int { return order(a.Cached, b.Cached) })
	for _, held := range all {
		cache.Used += held.Size
		if held.TitleID != q.Search && !strings.Contains(strings.ToLower(held.Title), search) {
			continue
		}
		cache.Total++
		switch {
		case q.After.TitleID != "" && order(held.Cached, q.After) <= 0:
		case q.Limit != nil && len(cache.Cached) >= *q.Limit && order(held.Cached, cache.Cached[len(cache.Cached)-1].Cached) != 0:
			// A rendition's copies stay on one page, since a cursor cannot tell them apart.
			more = true
		default:
			cache.Cached = append(cache.Cached, held)
		}
	}
	return cache, more, nil
}

// holdings returns a tenant's planned renditions that are still on offer at the planned size.
func holdings(planned plans.SitePlan, c *catalog.Catalog, tenant string, now time.Time) []Held {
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
	return held
}

func byTitle(a, b plans.Cached) int {
	return cmp.Or(catalog.CompareIDs(a.TitleID, b.TitleID), cmp.Compare(a.Resolution, b.Resolution))
}

func byUsers(a, b plans.Cached) int {
	return cmp.Or(cmp.Compare(b.Users, a.Users), byTitle(a, b))
}
