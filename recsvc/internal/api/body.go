package api

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"net/http"
	"reflect"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

const (
	maxBodyBytes = 4 << 20
	bodyTimeout  = time.Minute
)

// expectBody bounds the wait for a body, even one that is refused, which net/http
// reads to reuse the connection. It lifts the deadline itself when the body ends.
func expectBody(c *gin.Context) {
	if c.Request.ContentLength != 0 {
		_ = http.NewResponseController(c.Writer).SetReadDeadline(time.Now().Add(bodyTimeout)) // Not every writer has deadlines.
	}
}

// limitBody refuses a body that is too large, before any handler reads it. Only
// one of unknown length has to be read for that: net/http holds the others to theirs.
// A route whose body is not JSON takes a stream, and must bound that itself.
func limitBody(c *gin.Context, r *route) (ok bool) {
	if r.body.mediaType != "" && r.body.mediaType != "application/json" {
		c.Request = c.Request.WithContext(c.Request.Context()) // net/http needs its own Body left in place.
		c.Request.Body = steadyBody{c.Request.Body, http.NewResponseController(c.Writer)}
		return true
	}
	size := c.Request.ContentLength
	if size < 0 {
		body, err := readBody(c)
		if err != nil {
			problem{Status: http.StatusBadRequest, Detail: err.Error(), Field: "body"}.send(c)
			return false
		}
		size, c.Request.Body = int64(len(body)), io.NopCloser(bytes.NewReader(body))
	}
	if size > maxBodyBytes {
		detail := fmt.Sprintf("body is larger than %d MiB", maxBodyBytes>>20)
		problem{Status: http.StatusRequestEntityTooLarge, Detail: detail, Field: "body"}.send(c)
	}
	return size <= maxBodyBytes
}

// readBody reads no further than one byte past the limit.
func readBody(c *gin.Context) ([]byte, error) {
	body, err := io.ReadAll(io.LimitReader(c.Request.Body, maxBodyBytes+1))
	if err != nil {
		return nil, refusal.Invalid("body", "did not arrive whole: %v", err)
	}
	return body, nil
}

// readJSON reads a request's body, whatever its Content-Type, as one JSON value
// with only the fields of T. Its errors are [refusal.FieldError]s.
func readJSON[T any](c *gin.Context) (T, error) {
	body, err := readBody(c)
	if err == nil {
		body = bytes.TrimPrefix(body, []byte("\uFEFF"))
		err = checkSyntax(body)
	}
	if err != nil {
		return *new(T), err
	}
	return decodeJSON[T](bytes.TrimSpace(body))
}

func checkSyntax(body []byte) error {
	switch {
	case len(bytes.TrimSpace(body)) == 0:
		return refusal.Invalid("body", "is empty; send JSON")
	case !utf8.Valid(body):
		return refusal.Invalid("body", "is not UTF-8 text")
	case json.Valid(body):
		return nil
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	err := decoder.Decode(new(json.RawMessage))
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return refusal.Invalid("body", "is not JSON: %v, at byte %d", syntax, syntax.Offset)
	} else if err != nil {
		return refusal.Invalid("body", "ends in the middle of its JSON")
	}
	return refusal.Invalid("body", "has more data after its JSON value, which ends at byte %d", decoder.InputOffset())
}

// decodeJSON decodes valid JSON, and names the field at fault if it is no T.
func decodeJSON[T any](text []byte) (T, error) {
	value, err := decodeStrictly[T](text)
	if err != nil {
		return *new(T), locateFault(text, err, func(part string) error {
			_, err := decodeStrictly[T]([]byte(part))
			return err
		})
	}
	return value, nil
}

func decodeStrictly[T any](text []byte) (value T, err error) {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&value)
	return value, err
}

// locateFault finds the path, such as candidates[2].score, that encoding/json
// does not give. It decodes each member alone in its place, and descends into
// the first that fails.
func locateFault(value []byte, cause error, decode func(string) error) error {
	var path, before, after string
	for descended := true; descended; {
		descended = false
		closer := map[byte]string{'{': "}", '[': "]"}[value[0]]
		opener := string(value[:1])
		if closer == "" || decode(before+opener+closer+after) != nil {
			break
		}
		index := 0
		for name, member := range members(value) {
			step, lead := fmt.Sprintf("[%d]", index), before+opener
			if opener == "{" {
				step, lead = fmt.Sprintf(".%.64s", name), string(appendString([]byte(lead), name))+":"
			}
			if err := decode(lead + string(member) + closer + after); err != nil {
				path, before, after, value, cause, descended = path+step, lead, closer+after, member, err, true
				break
			}
			index++
		}
	}
	return explainFault(cmp.Or(strings.TrimPrefix(path, "."), "body"), value, cause)
}

// members yields the names and values in a valid JSON object, or the values in an array.
func members(container []byte) iter.Seq2[string, json.RawMessage] {
	return func(yield func(string, json.RawMessage) bool) {
		decoder := json.NewDecoder(bytes.NewReader(container))
		opener, _ := decoder.Token() // Valid JSON has no bad tokens.
		for decoder.More() {
			var name string
			if opener == json.Delim('{') {
				token, _ := decoder.Token()
				name, _ = token.(string)
			}
			var value json.RawMessage
			if decoder.Decode(&value) != nil || !yield(name, value) {
				return
			}
		}
	}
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

// overlayJSON lays the fields of a request's body, if it has one, over value.
func overlayJSON[T any](c *gin.Context, value *T) error {
	body, err := readBody(c)
	if err != nil || len(bytes.TrimSpace(body)) == 0 {
		return err
	}
	c.Request.Body = io.NopCloser(bytes.NewReader(body))
	if body, err = readJSON[json.RawMessage](c); err != nil {
		return err
	}
	if _, err := decodeJSON[T](body); err != nil { // This names the field at fault.
		return err
	}
	return json.Unmarshal(body, value)
}
