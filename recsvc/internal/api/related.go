package api

import (
	"net/url"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/service"
)

func (a *api) relatedRoutes() []route {
	return []route{{
		id: "related", method: "GET", path: "/related", summary: "Titles to watch after one", access: readAccess, tenants: true,
		answer: jsonOf[service.Related](), handle: answerWith(a.related),
		query: []parameter{
			{name: "title", kind: "string", meaning: "The id of the title that was watched", required: true},
			{name: "n", kind: "integer", meaning: "The most items, from 1 to 500"},
			{name: "max_resolution", kind: "string", meaning: "The most that the device can play, such as 720p"},
			{name: "site", kind: "string", meaning: "The sites in reach, the home first, separated by commas"},
			{name: "epsilon", kind: "number", meaning: "Share of the probabilities that may move toward the cache, from 0 to 1"},
			{name: "exclude", kind: "string", meaning: "Ids of titles to leave out, separated by commas"},
			{name: "tenant", kind: "string", meaning: "Only this tenant's titles"},
		},
	}}
}

func (a *api) related(c *gin.Context) (answer service.Related, err error) {
	values, err := url.ParseQuery(c.Request.URL.RawQuery)
	if err != nil {
		return answer, refusal.Invalid("query", "is not encoded as an address must be: %v", err)
	}
	if values.Get("title") == "" {
		return answer, refusal.Invalid("title", "is required, as in /related?title=1")
	}
	var q service.Query
	for _, name := range [...]string{"n", "max_resolution", "site", "exclude", "tenant"} {
		for _, value := range values[name] {
			if value == "" {
				continue
			}
			if err := setParameter(&q, name, value); err != nil {
				return answer, err
			}
		}
	}
	epsilon := new(service.DefaultEpsilon)
	if value := values.Get("epsilon"); value != "" {
		if epsilon, err = parseNumber("epsilon", value); err != nil {
			return answer, err
		}
	}
	if q.Tenant, err = tenantOf(c, q.Tenant); err != nil {
		return answer, err
	}
	return a.service.Related(values.Get("title"), *epsilon, q)
}
