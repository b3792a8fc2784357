package api

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"
	"unicode/utf8"

	"github.com/gin-gonic/gin"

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
func limitBody(c *gin.Context, r *route) (ok bool) {
	if r.body.maxBytes > 0 {
		return limitStream(c, r.body.maxBytes)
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
		refuseSize(c, maxBodyBytes)
	}
	return size <= maxBodyBytes
}

// limitStream refuses a stream whose declared length is past the limit. One of
// unknown length fails there with an [http.MaxBytesError], which its handler returns.
func limitStream(c *gin.Context, limit int64) (ok bool) {
	if c.Request.ContentLength > limit {
		refuseSize(c, limit)
		return false
	}
	c.Request = c.Request.WithContext(c.Request.Context()) // net/http needs its own Body left in place.
	c.Request.Body = http.MaxBytesReader(nil, steadyBody{c.Request.Body, http.NewResponseController(c.Writer)}, limit)
	return true
}

func refuseSize(c *gin.Context, limit int64) {
	detail := fmt.Sprintf("body is larger than %d MiB", limit>>20)
	if limit >= 1<<30 {
		detail = fmt.Sprintf("body is larger than %d GiB", limit>>30)
	}
	problem{Status: http.StatusRequestEntityTooLarge, Detail: detail, Field: "body"}.send(c)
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
	text, err := readJSONText(c)
	if err != nil {
		return *new(T), err
	}
	return decodeJSON[T](text)
}

// readJSONText returns a body that is valid JSON, without the space around it.
func readJSONText(c *gin.Context) ([]byte, error) {
	body, err := readBody(c)
	if err != nil {
		return nil, err
	}
	return trimJSON(body)
}

func trimJSON(body []byte) ([]byte, error) {
	body = bytes.TrimPrefix(body, []byte("\uFEFF"))
	return bytes.TrimSpace(body), checkSyntax(body)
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
	if err := checkCounts(text); err != nil {
		return *new(T), err
	}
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

// overlayJSON lays the fields of a request's body, if it has one, over value.
func overlayJSON[T any](c *gin.Context, value *T) error {
	body, err := readBody(c)
	if err != nil || len(bytes.TrimSpace(body)) == 0 {
		return err
	}
	if body, err = trimJSON(body); err != nil {
		return err
	}
	if _, err := decodeJSON[T](body); err != nil { // This names the field at fault.
		return err
	}
	return json.Unmarshal(body, value)
}
