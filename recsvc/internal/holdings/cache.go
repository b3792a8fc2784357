package holdings

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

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

// ListCache returns what a site should hold now, by default in the order of title ids and
// resolutions, and whether more follows. It may report [refusal.ErrNotFound].
func ListCache(snapshot *lists.Snapshot, tenant, name string, q CacheQuery) (cache SiteCache, more bool, err error) {
	if err := refusal.CheckPageSize(q.Limit); err != nil {
		return cache, false, err
	}
	planned, ok := snapshot.Plan().Site(name)
	if !ok {
		return cache, false, refusal.NotFound("site %.64q is not in the plan", name)
	}
	cache = SiteCache{Site: name, Plan: snapshot.Plan().ID, Capacity: planned.Capacity, Cached: []Held{}}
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
	all := onOffer(planned, snapshot.Catalog(), tenant, time.Now())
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

// onOffer returns a tenant's planned renditions that are still on offer at the planned size.
func onOffer(planned plans.SitePlan, c *catalog.Catalog, tenant string, now time.Time) []Held {
	held := make([]Held, 0, len(planned.Cached))
	for _, cached := range planned.Cached {
		v, ok := cached.Find(c)
		if !ok {
			continue
		}
		if title := &c.Titles()[c.TitleOf(v)]; lists.Sees(tenant, title) && title.Available(now) {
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
