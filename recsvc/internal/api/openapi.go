package api

import (
	"fmt"
	"net/http"
	"regexp"
	"sync"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/gin-gonic/gin"
)

func (a *api) openAPIRoutes() []route {
	description := sync.OnceValue(func() *openapi3.T { return describe(a.routes()) })
	return []route{{
		id: "getOpenAPI", method: "GET", path: "/openapi.json", summary: "Get the OpenAPI description of every route", answer: content{mediaType: "application/json"},
		handle: answerWith(func(*gin.Context) (*openapi3.T, error) { return description(), nil }),
	}}
}

var pathParameter = regexp.MustCompile(`[:*](\w+)`)

// keyScheme names the way in which a key is sent.
const keyScheme = "key"

// describe makes the description from the routes and their Go types, so it cannot fall behind them.
func describe(routes []route) *openapi3.T {
	types := newSchemas()
	bearer := openapi3.NewSecurityScheme().WithType("http").WithScheme("bearer")
	document := &openapi3.T{
		OpenAPI: "3.0.3", Info: &openapi3.Info{Title: "recsvc", Version: "1"},
		Components: &openapi3.Components{Schemas: types.named, SecuritySchemes: openapi3.SecuritySchemes{keyScheme: {Value: bearer}}},
	}
	for _, r := range routes {
		document.AddOperation(pathParameter.ReplaceAllString(r.path, "{$1}"), r.method, r.describe(types))
	}
	return document
}

func (r route) describe(types *schemas) *openapi3.Operation {
	failure := jsonOf[problem]()
	failure.mediaType = problemMediaType
	op := &openapi3.Operation{OperationID: r.id, Summary: r.summary, Extensions: map[string]any{"x-access": r.access.String()}}
	op.AddResponse(0, openapi3.NewResponse().WithDescription("An RFC 9457 problem document").WithContent(failure.describe(types, false)))
	if r.access != publicAccess {
		r.describeAccess(op)
	}
	for _, match := range pathParameter.FindAllStringSubmatch(r.path, -1) {
		op.AddParameter(openapi3.NewPathParameter(match[1]).WithSchema(openapi3.NewStringSchema()))
	}
	for _, p := range r.query {
		schema := &openapi3.Schema{Type: &openapi3.Types{p.kind}}
		op.AddParameter(openapi3.NewQueryParameter(p.name).WithDescription(p.meaning).WithRequired(p.required).WithSchema(schema))
	}
	if r.body.mediaType != "" {
		body := openapi3.NewRequestBody().WithRequired(!r.body.optional).WithContent(r.body.describe(types, true))
		op.RequestBody = &openapi3.RequestBodyRef{Value: body}
	}
	if r.statuses == nil {
		r.statuses = []int{http.StatusOK}
	}
	for _, status := range r.statuses {
		response := openapi3.NewResponse().WithDescription(http.StatusText(status))
		if status != http.StatusNoContent && status != http.StatusNotModified && r.answer.mediaType != "" {
			response.Content = r.answer.describe(types, false)
		}
		op.AddResponse(status, response)
	}
	return op
}

// describeAccess adds what every route has that is not public.
func (r route) describeAccess(op *openapi3.Operation) {
	op.Description = fmt.Sprintf("Where the server has keys, this needs %s access.", r.access)
	if !r.tenants {
		op.Description += " It refuses a key that is bound to a tenant."
	}
	const tokenMeaning = "In a cluster, this header's value in an earlier answer; the node first waits until it has the writes that were made by then"
	op.AddParameter(openapi3.NewHeaderParameter(tokenHeader).WithDescription(tokenMeaning).WithSchema(openapi3.NewStringSchema()))
	// The empty requirement is that of a server without keys.
	op.Security = &openapi3.SecurityRequirements{{keyScheme: {}}, {}}
}

func (c content) describe(types *schemas, input bool) openapi3.Content {
	var choices openapi3.SchemaRefs
	for _, t := range c.types {
		choices = append(choices, types.of(t, input))
	}
	schema := (&openapi3.Schema{OneOf: choices}).NewRef()
	if len(choices) == 1 {
		schema = choices[0]
	}
	return openapi3.NewContentWithSchemaRef(schema, []string{c.mediaType})
}
