package api

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/holdings"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

func (a *api) siteRoutes() []route {
	return []route{
		{
			id: "listSites", method: "GET", path: "/sites", summary: "List the planned sites with their modelled figures", access: readAccess,
			answer: jsonOf[holdings.Sites](), handle: answerWith(a.listSites),
		},
		{
			id: "getSiteCache", method: "GET", path: "/sites/:site/cache", summary: "List what a site should hold", access: readAccess, tenants: true,
			query: []parameter{
				{name: "q", kind: "string", meaning: "A title's id, or part of its name"},
				{name: "server", kind: "string", meaning: "Only what this server should hold"},
				{name: "sort", kind: "string", meaning: "The order, `title` or `users`; the default is by id, and `users` puts the renditions that are in the most lists first"},
				{name: "limit", kind: "integer", meaning: "The page size, up to 1000; the default is all renditions"},
				{name: "after", kind: "string", meaning: "The previous page's `next` value"},
			},
			answer: jsonOf[cachePage](), statuses: []int{http.StatusOK, http.StatusNotModified}, handle: a.siteCache,
		},
		{
			id: "routeTitle", method: "GET", path: "/sites/:site/route", summary: "Find the server that holds a title", access: readAccess, tenants: true,
			query:  []parameter{{name: "title", kind: "string", meaning: "The title's id", required: true}},
			answer: jsonOf[holdings.Route](), handle: answerWith(a.routeTitle),
		},
	}
}

func (a *api) listSites(*gin.Context) (holdings.Sites, error) {
	plan, err := a.app.Plan()
	return holdings.Summarize(plan), err
}

type cachePage struct {
	holdings.SiteCache
	Next string `json:"next,omitempty"`
}

func (a *api) routeTitle(c *gin.Context) (holdings.Route, error) {
	site, err := pathValue(c, "site")
	if err != nil {
		return holdings.Route{}, err
	}
	snapshot, err := a.app.Snapshot()
	if err != nil {
		return holdings.Route{}, err
	}
	return holdings.FindRoute(snapshot, boundTenant(c.Request.Context()), site, c.Query("title"))
}

func (a *api) siteCache(c *gin.Context) error {
	site, err := pathValue(c, "site")
	if err != nil {
		return err
	}
	query, err := parseCacheQuery(c.Request.URL.RawQuery)
	if err != nil {
		return err
	}
	snapshot, err := a.app.Snapshot()
	if err != nil {
		return err
	}
	cache, more, err := holdings.ListCache(snapshot, boundTenant(c.Request.Context()), site, query)
	if err != nil {
		return err
	}
	page := cachePage{SiteCache: cache}
	if more {
		last := cache.Cached[len(cache.Cached)-1]
		page.Next = encodeCursor(last.TitleID) + "." + last.Resolution.String()
		if query.ByUsers {
			page.Next += "." + strconv.Itoa(last.Users)
		}
	}
	body, err := json.Marshal(page)
	if err == nil {
		sendTagged(c, body)
	}
	return err
}

func parseCacheQuery(raw string) (q holdings.CacheQuery, err error) {
	query, err := parseQuery(raw)
	if err != nil {
		return q, err
	}
	q.Search, q.Server = strings.TrimSpace(query.Get("q")), query.Get("server")
	sort := query.Get("sort")
	if q.ByUsers = sort == "users"; !q.ByUsers && sort != "title" && sort != "" {
		return q, refusal.Invalid("sort", "%.64q is not title or users", sort)
	}
	if after := query.Get("after"); after != "" {
		var ok bool
		if q.After, ok = decodeCacheCursor(after, q.ByUsers); !ok {
			return q, refusal.Invalid("after", `%.64q is not the "next" of an earlier page`, after)
		}
	}
	q.Limit, err = wholeNumber(query, "limit")
	return q, err
}

// decodeCacheCursor reads a title's cursor, a resolution and, in that order of
// pages, a count of users. Dots separate them.
func decodeCacheCursor(cursor string, byUsers bool) (last plans.Cached, ok bool) {
	title, resolution, _ := strings.Cut(cursor, ".")
	var err error
	if byUsers {
		var users string
		resolution, users, _ = strings.Cut(resolution, ".")
		if last.Users, err = strconv.Atoi(users); err != nil {
			return last, false
		}
	}
	last.TitleID, ok = decodeCursor(title)
	last.Resolution, err = catalog.ParseResolution(resolution)
	return last, ok && err == nil
}

// sendTagged sends JSON with its hash as the ETag, or 304 if the caller has it.
func sendTagged(c *gin.Context, body []byte) {
	hash := sha256.Sum256(body)
	tag := fmt.Sprintf(`"%x"`, hash[:16])
	c.Header("ETag", tag)
	c.Header("Cache-Control", "no-cache")
	for known := range strings.SplitSeq(strings.Join(c.Request.Header.Values("If-None-Match"), ","), ",") {
		if known = strings.TrimSpace(known); known == "*" || strings.TrimPrefix(known, "W/") == tag {
			c.Status(http.StatusNotModified)
			return
		}
	}
	c.Data(http.StatusOK, "application/json; charset=utf-8", body)
}
