package api

import (
	"fmt"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/gin-gonic/gin"
)

// The description is made from the routes and their Go types, so it cannot fall behind them.

type document struct {
	OpenAPI    string                          `json:"openapi"`
	Info       map[string]string               `json:"info"`
	Paths      map[string]map[string]operation `json:"paths"`
	Components components                      `json:"components"`
}

type components struct {
	Schemas  map[string]*schema           `json:"schemas"`
	Security map[string]map[string]string `json:"securitySchemes"`
}

type operation struct {
	ID          string                `json:"operationId"`
	Summary     string                `json:"summary"`
	Description string                `json:"description,omitempty"`
	Parameters  []parameterObject     `json:"parameters,omitempty"`
	Body        *bodyObject           `json:"requestBody,omitempty"`
	Responses   map[string]bodyObject `json:"responses"`
	Security    []map[string][]string `json:"security,omitempty"`
}

type parameterObject struct {
	Name        string `json:"name"`
	In          string `json:"in"`
	Description string `json:"description,omitempty"`
	Required    bool   `json:"required,omitempty"`
	Schema      schema `json:"schema"`
}

type bodyObject struct {
	Description string                        `json:"description,omitempty"`
	Required    bool                          `json:"required,omitempty"`
	Content     map[string]map[string]*schema `json:"content,omitempty"`
}

func (a *api) openAPIRoutes() []route {
	description := sync.OnceValue(func() document { return describe(a.routes()) })
	return []route{{
		id: "getOpenAPI", method: "GET", path: "/openapi.json", summary: "This description", answer: content{mediaType: "application/json"},
		handle: answerWith(func(*gin.Context) (document, error) { return description(), nil }),
	}}
}

var pathParameter = regexp.MustCompile(`[:*](\w+)`)

func describe(routes []route) document {
	types := newSchemas()
	paths := map[string]map[string]operation{}
	for _, r := range routes {
		path := pathParameter.ReplaceAllString(r.path, "{$1}")
		if paths[path] == nil {
			paths[path] = map[string]operation{}
		}
		paths[path][strings.ToLower(r.method)] = r.describe(types)
	}
	return document{
		OpenAPI: "3.0.3", Info: map[string]string{"title": "recsvc", "version": "1"}, Paths: paths,
		Components: components{Schemas: types.named, Security: map[string]map[string]string{"key": {"type": "http", "scheme": "bearer"}}},
	}
}

func (r route) describe(types *schemas) operation {
	failure := jsonOf[problem]()
	failure.mediaType = problemMediaType
	op := operation{ID: r.id, Summary: r.summary, Responses: map[string]bodyObject{
		"default": {Description: "An RFC 9457 problem document", Content: failure.describe(types, false)},
	}}
	if r.access != publicAccess {
		op.Description = fmt.Sprintf("Where the server has keys, this needs %s access.", r.access)
		if !r.tenants {
			op.Description += " It refuses a key that is bound to a tenant."
		}
		op.Parameters = append(op.Parameters, parameterObject{
			Name: tokenHeader, In: "header", Schema: schema{Type: "string"},
			Description: "In a cluster, wait for the writes that this header of an earlier answer stands for",
		})
		op.Security = []map[string][]string{{"key": {}}, {}}
	}
	for _, match := range pathParameter.FindAllStringSubmatch(r.path, -1) {
		op.Parameters = append(op.Parameters, parameterObject{Name: match[1], In: "path", Required: true, Schema: schema{Type: "string"}})
	}
	for _, p := range r.query {
		op.Parameters = append(op.Parameters, parameterObject{Name: p.name, In: "query", Description: p.meaning, Required: p.required, Schema: schema{Type: p.kind}})
	}
	if r.body.mediaType != "" {
		op.Body = &bodyObject{Required: !r.body.optional, Content: r.body.describe(types, true)}
	}
	if r.statuses == nil {
		r.statuses = []int{http.StatusOK}
	}
	for _, status := range r.statuses {
		response := bodyObject{Description: http.StatusText(status)}
		if status != http.StatusNoContent && status != http.StatusNotModified && r.answer.mediaType != "" {
			response.Content = r.answer.describe(types, false)
		}
		op.Responses[strconv.Itoa(status)] = response
	}
	return op
}

func (c content) describe(types *schemas, input bool) map[string]map[string]*schema {
	s := &schema{}
	for _, t := range c.types {
		s.OneOf = append(s.OneOf, types.of(t, input))
	}
	if len(s.OneOf) == 1 {
		s = s.OneOf[0]
	}
	return map[string]map[string]*schema{c.mediaType: {"schema": s}}
}
