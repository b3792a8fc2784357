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
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/sweep"
	"github.com/recsvc/recsvc/recsvc/internal/impact"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/records"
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

// A property is a field of a Go struct, by its name in JSON.
type property struct {
	of  reflect.Type
	key string
}

// The next two tables say what Go's types cannot. They leave out the fields of release c0aa501,
// since a narrower type would break programs whose clients are generated again.

// requiredInputs are the fields without which a request is refused.
var requiredInputs = map[property]bool{
	{reflect.TypeFor[lists.PageLayout](), "rows"}:    true,
	{reflect.TypeFor[lists.RowLayout](), "kind"}:     true,
	{reflect.TypeFor[records.NewPlay](), "user_id"}:  true,
	{reflect.TypeFor[records.NewPlay](), "title_id"}: true,
}

// enumerations are the values of the fields that have only a few.
var enumerations = map[property][]string{
	{reflect.TypeFor[lists.RowLayout](), "kind"}: lists.RowKinds(),
	{reflect.TypeFor[lists.RowLayout](), "by"}:   {string(lists.CoWatching), string(lists.Similarity)},
	{reflect.TypeFor[lists.PageRow](), "kind"}:   lists.RowKinds(),
	{reflect.TypeFor[lists.PageRow](), "arm"}:    arms,
	{reflect.TypeFor[lists.Answer](), "arm"}:     arms,
	{reflect.TypeFor[lists.Related](), "arm"}:    arms,
}

var arms = []string{string(dataset.Treated), string(dataset.HeldBack)}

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
		schema := s.of(field.Type, u.input)
		for _, value := range enumerations[property{u.Type, key}] {
			schema.Value.Enum = append(schema.Value.Enum, value)
		}
		if u.input && requiredInputs[property{u.Type, key}] {
			object.Required = append(object.Required, key)
		}
		if !u.input && !strings.Contains(options, "omit") {
			object.Required = append(object.Required, key)
			if field.Type.Kind() == reflect.Pointer {
				schema = (&openapi3.Schema{Nullable: true, AllOf: openapi3.SchemaRefs{schema}}).NewRef()
			}
		}
		object.Properties[key] = schema
	}
	return name
}

func capital(s string) string { return strings.ToUpper(s[:1]) + s[1:] }
