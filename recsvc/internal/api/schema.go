package api

import (
	"cmp"
	"encoding"
	"path"
	"reflect"
	"strings"
	"time"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/recsvc/recsvc/recsvc/internal/accesslog"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/sweep"
	"github.com/recsvc/recsvc/recsvc/internal/impact"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// schemas describes Go types as encoding/json writes them, and names each struct once.
type schemas struct {
	named openapi3.Schemas
	names map[usage]string
}

// A type has another schema as input, where the handler says which fields it needs.
type usage struct {
	reflect.Type
	input bool
}

// publishedNames are the names of the schemas that are not called after their Go
// types. Generated clients use them, so they stay when a type is moved or renamed.
var publishedNames = map[reflect.Type]string{
	reflect.TypeFor[accesslog.Report](): "AccessLogReport",
	reflect.TypeFor[accesslog.File]():   "AccessLogFile",
	reflect.TypeFor[accesslog.Day]():    "AccessLogDay",
	reflect.TypeFor[impact.Report]():    "ImpactReport",
	reflect.TypeFor[impact.Figures]():   "ImpactFigures",
	reflect.TypeFor[plans.Item]():       "RefreshItem",
	reflect.TypeFor[sweep.Result]():     "SweepResult",
	reflect.TypeFor[sweep.Row]():        "SweepRow",
}

func newSchemas() *schemas { return &schemas{named: openapi3.Schemas{}, names: map[usage]string{}} }

func (s *schemas) of(t reflect.Type, input bool) *openapi3.SchemaRef {
	switch kind := t.Kind(); {
	case kind == reflect.Pointer:
		return s.of(t.Elem(), input)
	case t == reflect.TypeFor[time.Time]():
		return openapi3.NewDateTimeSchema().NewRef()
	case t == reflect.TypeFor[lists.AllGenres]():
		return openapi3.NewOneOfSchema(openapi3.NewBoolSchema(), openapi3.NewArraySchema().WithItems(openapi3.NewStringSchema())).NewRef()
	case kind == reflect.String || t.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return openapi3.NewStringSchema().NewRef()
	case kind == reflect.Bool:
		return openapi3.NewBoolSchema().NewRef()
	case kind == reflect.Float32 || kind == reflect.Float64:
		return openapi3.NewFloat64Schema().NewRef()
	case kind == reflect.Slice || kind == reflect.Array:
		array := openapi3.NewArraySchema()
		array.Items = s.of(t.Elem(), input)
		return array.NewRef()
	case kind == reflect.Map:
		object := openapi3.NewObjectSchema()
		object.AdditionalProperties.Schema = s.of(t.Elem(), input)
		return object.NewRef()
	case kind == reflect.Struct:
		return openapi3.NewSchemaRef("#/components/schemas/"+s.name(usage{t, input}), nil)
	}
	return openapi3.NewInt64Schema().NewRef()
}

func (s *schemas) name(u usage) string {
	if name, ok := s.names[u]; ok {
		return name
	}
	name := cmp.Or(publishedNames[u.Type], capital(u.Name()))
	if u.input {
		name += "Input"
	}
	if s.named[name] != nil {
		name = capital(path.Base(u.PkgPath())) + name
	}
	object := openapi3.NewObjectSchema()
	s.names[u], s.named[name] = name, object.NewRef()
	for _, field := range reflect.VisibleFields(u.Type) {
		key, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		if key == "" || key == "-" {
			continue
		}
		property := s.of(field.Type, u.input)
		if !u.input && !strings.Contains(options, "omit") {
			object.Required = append(object.Required, key)
			if field.Type.Kind() == reflect.Pointer {
				property = (&openapi3.Schema{Nullable: true, AllOf: openapi3.SchemaRefs{property}}).NewRef()
			}
		}
		object.Properties[key] = property
	}
	return name
}

func capital(s string) string { return strings.ToUpper(s[:1]) + s[1:] }
