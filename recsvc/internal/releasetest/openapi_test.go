package releasetest

import (
	"fmt"
	"net/http"
	"slices"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

func TestOpenAPIDocumentIsASubsetOfOurs(t *testing.T) {
	t.Parallel()
	released, err := openapi3.NewLoader().LoadFromData(readFile(t, "testdata/openapi.json"))
	check(t, err)
	server := programtest.Serve(t, "--data", t.TempDir(), "--allow-empty")
	_, document := send(t, http.MethodGet, server.URL+"/openapi.json", nil)
	current, err := openapi3.NewLoader().LoadFromData(document)
	check(t, err)

	c := comparison{T: t, compared: map[schemaUse]bool{}}
	for name := range released.Components.Schemas {
		if current.Components.Schemas[name] == nil {
			t.Errorf("the schema %s is gone, and generated clients use its name", name)
		}
	}
	for name, before := range released.Components.SecuritySchemes {
		after := current.Components.SecuritySchemes[name]
		if after == nil || after.Value.Type != before.Value.Type || after.Value.Scheme != before.Value.Scheme {
			t.Errorf("the security scheme %s is gone or has changed", name)
		}
	}
	for path, item := range released.Paths.Map() {
		for method, before := range item.Operations() {
			var after *openapi3.Operation
			if item := current.Paths.Value(path); item != nil {
				after = item.GetOperation(method)
			}
			c.operation(method+" "+path, before, after)
		}
	}
}

// A direction says who writes a value, which decides whether a field may become required or optional.
type direction int

const (
	fromClient direction = iota
	fromServer
)

// A schemaUse is a named schema in one direction.
type schemaUse struct {
	ref       string
	direction direction
}

// A comparison fails its test for each change that would break a client of the release.
type comparison struct {
	*testing.T
	compared map[schemaUse]bool
}

func (c comparison) operation(place string, before, after *openapi3.Operation) {
	if after == nil {
		c.Errorf("%s is gone", place)
		return
	}
	if after.OperationID != before.OperationID {
		c.Errorf("%s has the id %s, and had %s", place, after.OperationID, before.OperationID)
	}
	if needsKey(after) && !needsKey(before) {
		c.Errorf("%s now needs a key", place)
	}
	c.parameters(place, before.Parameters, after.Parameters)
	c.requestBody(place+", request", before.RequestBody, after.RequestBody)
	for status, response := range before.Responses.Map() {
		if now := after.Responses.Value(status); now == nil {
			c.Errorf("%s no longer answers %s", place, status)
		} else {
			c.content(place+", answer "+status, fromServer, response.Value.Content, now.Value.Content)
		}
	}
}

func needsKey(operation *openapi3.Operation) bool {
	isAnonymous := func(requirement openapi3.SecurityRequirement) bool { return len(requirement) == 0 }
	return operation.Security != nil && len(*operation.Security) > 0 && !slices.ContainsFunc(*operation.Security, isAnonymous)
}

func (c comparison) parameters(place string, before, after openapi3.Parameters) {
	for _, parameter := range before {
		was := parameter.Value
		if now := after.GetByInAndName(was.In, was.Name); now == nil {
			c.Errorf("%s has lost the parameter %s", place, was.Name)
		} else {
			c.schema(place+", parameter "+was.Name, fromClient, was.Schema, now.Schema)
		}
	}
	for _, parameter := range after {
		now := parameter.Value
		if was := before.GetByInAndName(now.In, now.Name); now.Required && (was == nil || !was.Required) {
			c.Errorf("%s now requires the parameter %s", place, now.Name)
		}
	}
}

func (c comparison) requestBody(place string, before, after *openapi3.RequestBodyRef) {
	was, now := openapi3.NewRequestBody(), openapi3.NewRequestBody()
	if before != nil {
		was = before.Value
	}
	if after != nil {
		now = after.Value
	}
	if now.Required && !was.Required {
		c.Errorf("%s now requires a body", place)
	}
	c.content(place, fromClient, was.Content, now.Content)
}

func (c comparison) content(place string, d direction, before, after openapi3.Content) {
	for mediaType, was := range before {
		if now := after[mediaType]; now == nil {
			c.Errorf("%s is no longer %s", place, mediaType)
		} else {
			c.schema(place, d, was.Schema, now.Schema)
		}
	}
}

func (c comparison) schema(place string, d direction, before, after *openapi3.SchemaRef) {
	switch {
	case before == nil:
		return
	case after == nil:
		c.Errorf("%s is gone", place)
		return
	case after.Ref != before.Ref:
		c.Errorf("%s refers to %q, and referred to %q", place, after.Ref, before.Ref)
		return
	case before.Ref != "":
		use := schemaUse{before.Ref, d}
		if c.compared[use] {
			return
		}
		c.compared[use] = true
		place = before.Ref
	}

	was, now := before.Value, after.Value
	if !slices.Equal(now.Type.Slice(), was.Type.Slice()) || now.Format != was.Format {
		c.Errorf("%s has the type %v and the format %q, and had %v and %q", place, now.Type.Slice(), now.Format, was.Type.Slice(), was.Format)
	}
	c.requiredFields(place, d, was, now)
	for name, field := range was.Properties {
		c.schema(place+"."+name, d, field, now.Properties[name])
	}
	c.schema(place+"[]", d, was.Items, now.Items)
	if len(now.OneOf) < len(was.OneOf) {
		c.Errorf("%s has %d forms, and had %d", place, len(now.OneOf), len(was.OneOf))
		return
	}
	for i, form := range was.OneOf {
		c.schema(fmt.Sprintf("%s, form %d", place, i+1), d, form, now.OneOf[i])
	}
}

// requiredFields checks that a client need send no more than it did, and can count on no less.
func (c comparison) requiredFields(place string, d direction, was, now *openapi3.Schema) {
	for _, name := range now.Required {
		if d == fromClient && !slices.Contains(was.Required, name) {
			c.Errorf("%s now requires the field %s", place, name)
		}
	}
	for _, name := range was.Required {
		if d == fromServer && !slices.Contains(now.Required, name) {
			c.Errorf("%s may now lack the field %s", place, name)
		}
	}
}
