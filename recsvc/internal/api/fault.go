package api

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// locateFault finds the path, such as candidates[2].score, that encoding/json
// does not give. It decodes members without their neighbours, but in their
// place, and descends into the first that fails.
func locateFault(value []byte, cause error, decode func(string) error) error {
	var path, before, after string
	for value[0] == '{' || value[0] == '[' {
		opener, closer := string(value[:1]), string(value[len(value)-1:])
		decodeInPlace := func(text []byte) error { return decode(before + opener + string(text) + closer + after) }
		if decodeInPlace(nil) != nil {
			break // The container itself is at fault.
		}
		index, member, err := firstFaultyMember(value, decodeInPlace)
		if err == nil {
			break
		}
		before, after = before+opener, closer+after
		if opener == "{" {
			var name string
			name, member = splitMember(member)
			path += fmt.Sprintf(".%.64s", name)
			before += string(appendString(nil, name)) + ":"
		} else {
			path += fmt.Sprintf("[%d]", index)
		}
		value, cause = bytes.TrimSpace(member), err
	}
	return explainFault(cmp.Or(strings.TrimPrefix(path, "."), "body"), value, cause)
}

// firstFaultyMember halves the members until one is left, so it decodes the
// container's text about once in all. The error is nil if no member fails.
func firstFaultyMember(container []byte, decode func([]byte) error) (index int, member []byte, err error) {
	edges := memberEdges(container)
	between := func(first, end int) []byte { return container[edges[first]+1 : edges[end]] }
	first, end := 0, len(edges)-1
	for end-first > 1 {
		middle := (first + end) / 2
		if decode(between(first, middle)) != nil {
			end = middle
		} else {
			first = middle
		}
	}
	member = between(first, end)
	return first, member, decode(member)
}

func explainFault(field string, value []byte, cause error) error {
	mismatch, ok := errors.AsType[*json.UnmarshalTypeError](cause)
	switch {
	case !ok && strings.HasPrefix(cause.Error(), "json: unknown field"):
		return refusal.Invalid(field, "is not a field of this request")
	case !ok:
		return refusal.Invalid(field, "%.300v", cause)
	}
	wanted := describeType(mismatch.Type)
	if wanted == "a string" && mismatch.Value == "number" {
		return refusal.Invalid(field, `must be a string, not a number: write "%.40s", in quotes`, value)
	}
	if strings.HasPrefix(mismatch.Value, "number ") && (wanted == "a number" || !bytes.ContainsAny(value, ".eE")) {
		return refusal.Invalid(field, "%.40s is out of range", value)
	}
	given := map[byte]string{'{': "an object", '[': "an array", '"': "a string"}[value[0]]
	return refusal.Invalid(field, "must be %s, not %.40s", wanted, cmp.Or(given, string(value)))
}

func describeType(t reflect.Type) string {
	switch kind := t.Kind(); {
	case kind == reflect.Pointer:
		return describeType(t.Elem())
	case kind == reflect.String || t == reflect.TypeFor[catalog.Resolution]() || t == reflect.TypeFor[catalog.Day]():
		return "a string"
	case kind == reflect.Bool:
		return "true or false"
	case kind == reflect.Float32 || kind == reflect.Float64:
		return "a number"
	case kind == reflect.Slice || kind == reflect.Array:
		return "an array"
	case kind == reflect.Struct || kind == reflect.Map:
		return "an object"
	}
	return "a whole number"
}

// shorten cuts the middle out of a refusal that quotes a very long value. Its
// start names the field, and its end gives the cause.
func shorten(err error) error {
	const keptAtEachEnd = 4096
	invalid, ok := errors.AsType[refusal.FieldError](err)
	if !ok || len(invalid.Detail) <= 2*keptAtEachEnd {
		return err
	}
	start, end := invalid.Detail[:keptAtEachEnd], invalid.Detail[len(invalid.Detail)-keptAtEachEnd:]
	invalid.Detail = strings.ToValidUTF8(start+"…"+end, "")
	return invalid
}
