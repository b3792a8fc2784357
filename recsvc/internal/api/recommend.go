package api

import (
	"net/url"
	"strconv"
	"strings"
	"sync"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/service"
)

func (a *api) recommendRoutes() []route {
	answer := jsonOf[service.Answer]()
	return []route{
		{
			id: "recommend", method: "GET", path: "/recommend", summary: "A user's list", access: readAccess, tenants: true, answer: answer, handle: a.recommend,
			query: []parameter{
				{name: "user", kind: "string", meaning: "The user's id; an unknown one gets popular titles", required: true},
				{name: "n", kind: "integer", meaning: "Length of the list, from 1 to 500"},
				{name: "max_resolution", kind: "string", meaning: "The most that the device can play, such as 720p"},
				{name: "site", kind: "string", meaning: "The sites in reach, the home first, separated by commas"},
				{name: "x", kind: "number", meaning: "With y, a position in metres: the sites around it are those in reach"},
				{name: "y", kind: "number", meaning: "See x"},
				{name: "tenant", kind: "string", meaning: "Only this tenant's titles"},
				{name: "tolerance", kind: "number", meaning: "Share of the best list's score that may be given up"},
				{name: "genre", kind: "string", meaning: "Only titles with one of these genres, separated by commas"},
				{name: "exclude", kind: "string", meaning: "Ids of titles to leave out, separated by commas"},
				{name: "plain", kind: "boolean", meaning: "The best list, whatever is cached"},
			},
		},
		{
			id: "recommendForVisitor", method: "POST", path: "/recommend", summary: "A list for a visitor's liked titles or genres", access: readAccess, tenants: true,
			body: jsonOf[service.Visit](), answer: answer,
			handle: answerBody(a, a.service.RecommendVisit, func(v *service.Visit) *service.Query { return &v.Query }),
		},
		{
			id: "rerank", method: "POST", path: "/rerank", summary: "The cache-aware list from another recommender's candidates", access: readAccess, tenants: true,
			body: jsonOf[service.Reranking](), answer: answer,
			handle: answerBody(a, a.service.Rerank, func(r *service.Reranking) *service.Query { return &r.Query }),
		},
	}
}

func (a *api) recommend(c *gin.Context) error {
	user, query, err := parseRecommend(c.Request.URL.RawQuery)
	if err != nil {
		return err
	}
	if query.Tenant, err = tenantOf(c, query.Tenant); err != nil {
		return err
	}
	answer, err := a.service.Recommend(user, query)
	if err != nil {
		return err
	}
	a.sendAnswer(c, answer)
	return nil
}

// parseRecommend reads a query string in one pass. Parameters that it does not
// know, and empty ones, are ignored.
func parseRecommend(raw string) (user string, q service.Query, err error) {
	for pair := range strings.SplitSeq(raw, "&") {
		name, escaped, _ := strings.Cut(pair, "=")
		value, err := url.QueryUnescape(escaped)
		if err != nil {
			return "", q, refusal.Invalid(name, "is not encoded as an address must be: %v", err)
		}
		if name == "user" {
			user = value
		} else if value != "" {
			if err := setParameter(&q, name, value); err != nil {
				return "", q, err
			}
		}
	}
	if user == "" {
		return "", q, refusal.Invalid("user", "is required, as in /recommend?user=42")
	}
	return user, q, nil
}

func setParameter(q *service.Query, name, value string) (err error) {
	switch name {
	case "n":
		n, err := strconv.Atoi(value)
		if err != nil {
			return refusal.Invalid(name, "%q is not a whole number", value)
		}
		q.Count = &n
	case "tolerance":
		q.Tolerance, err = parseNumber(name, value)
	case "x":
		q.X, err = parseNumber(name, value)
	case "y":
		q.Y, err = parseNumber(name, value)
	case "tenant":
		q.Tenant = value
	case "max_resolution":
		if q.Device, err = catalog.ParseResolution(value); err != nil {
			return refusal.Invalid(name, "%v", err)
		}
	case "site":
		q.Site = value
	case "plain":
		if q.Plain, err = strconv.ParseBool(value); err != nil {
			return refusal.Invalid(name, "%q is not true or false", value)
		}
	case "genre":
		q.Genres = appendList(q.Genres, value)
	case "exclude":
		q.Exclude = appendList(q.Exclude, value)
	}
	return err
}

func parseNumber(name, value string) (*float64, error) {
	number, err := strconv.ParseFloat(value, 64)
	if err != nil {
		return nil, refusal.Invalid(name, "%q is not a number", value)
	}
	return &number, nil
}

func appendList(list []string, commaSeparated string) []string {
	for part := range strings.SplitSeq(commaSeparated, ",") {
		if part = strings.TrimSpace(part); part != "" {
			list = append(list, part)
		}
	}
	return list
}

var (
	buffers         = sync.Pool{New: func() any { return new([]byte) }}
	jsonContentType = []string{"application/json; charset=utf-8"}
)

func (a *api) sendAnswer(c *gin.Context, answer service.Answer) {
	a.metrics.countAnswer(&answer)
	buffer := buffers.Get().(*[]byte)
	defer buffers.Put(buffer)
	*buffer = appendAnswer((*buffer)[:0], answer)
	c.Writer.Header()["Content-Type"] = jsonContentType
	_, _ = c.Writer.Write(*buffer) // A client that has left cannot be told.
}

// answerBody returns the handler of a route that takes a JSON body and gives a list.
func answerBody[Request any](a *api, answer func(Request) (service.Answer, error), queryOf func(*Request) *service.Query) func(*gin.Context) error {
	return func(c *gin.Context) error {
		request, err := readJSON[Request](c)
		if err != nil {
			return err
		}
		query := queryOf(&request)
		if query.Tenant, err = tenantOf(c, query.Tenant); err != nil {
			return err
		}
		list, err := answer(request)
		if err == nil {
			a.sendAnswer(c, list)
		}
		return err
	}
}
