package api

import (
	"cmp"
	"encoding"
	"path"
	"reflect"
	"strings"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/evaluate/sweep"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// schema is the part of JSON Schema that our types need.
type schema struct {
	Ref        string             `json:"$ref,omitempty"`
	Type       string             `json:"type,omitempty"`
	Format     string             `json:"format,omitempty"`
	Nullable   bool               `json:"nullable,omitempty"`
	Items      *schema            `json:"items,omitempty"`
	Properties map[string]*schema `json:"properties,omitempty"`
	Values     *schema            `json:"additionalProperties,omitempty"`
	Required   []string           `json:"required,omitempty"`
	OneOf      []*schema          `json:"oneOf,omitempty"`
	AllOf      []*schema          `json:"allOf,omitempty"`
}

// schemas describes Go types as encoding/json writes them, and names each struct once.
type schemas struct {
	named map[string]*schema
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
	reflect.TypeFor[plans.Item]():   "RefreshItem",
	reflect.TypeFor[sweep.Result](): "SweepResult",
	reflect.TypeFor[sweep.Row]():    "SweepRow",
}

func newSchemas() *schemas { return &schemas{named: map[string]*schema{}, names: map[usage]string{}} }

func (s *schemas) of(t reflect.Type, input bool) *schema {
	switch kind := t.Kind(); {
	case kind == reflect.Pointer:
		return s.of(t.Elem(), input)
	case t == reflect.TypeFor[time.Time]():
		return &schema{Type: "string", Format: "date-time"}
	case kind == reflect.String || t.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return &schema{Type: "string"}
	case kind == reflect.Bool:
		return &schema{Type: "boolean"}
	case kind == reflect.Float32 || kind == reflect.Float64:
		return &schema{Type: "number"}
	case kind == reflect.Slice || kind == reflect.Array:
		return &schema{Type: "array", Items: s.of(t.Elem(), input)}
	case kind == reflect.Map:
		return &schema{Type: "object", Values: s.of(t.Elem(), input)}
	case kind == reflect.Struct:
		return &schema{Ref: "#/components/schemas/" + s.name(usage{t, input})}
	}
	return &schema{Type: "integer", Format: "int64"}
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
	object := &schema{Type: "object", Properties: map[string]*schema{}}
	s.names[u], s.named[name] = name, object
	for _, field := range reflect.VisibleFields(u.Type) {
		key, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		if key == "" || key == "-" {
			continue
		}
		property := s.of(field.Type, u.input)
		if !u.input && !strings.Contains(options, "omit") {
			object.Required = append(object.Required, key)
			if field.Type.Kind() == reflect.Pointer {
				property = &schema{Nullable: true, AllOf: []*schema{property}}
			}
		}
		object.Properties[key] = property
	}
	return name
}

func capital(s string) string { return strings.ToUpper(s[:1]) + s[1:] }
