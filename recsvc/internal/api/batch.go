package api

import (
	"context"
	"encoding/json"
	"errors"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// postBatch makes a handler whose body is an array of up to most items, or one
// item as an object. noun is what an item is called.
func postBatch[T, Count any](noun string, most int, add func(ctx context.Context, tenant string, items []T) (Count, error)) func(*gin.Context) error {
	return answerWith(func(c *gin.Context) (Count, error) {
		body, err := readJSONText(c)
		if err != nil {
			return *new(Count), err
		}
		items, err := parseBatch[T](body, noun, most)
		if err != nil {
			return *new(Count), err
		}
		count, err := add(c.Request.Context(), boundTenant(c.Request.Context()), items)
		if invalid, ok := errors.AsType[refusal.FieldError](err); ok && body[0] == '{' {
			const index = "[0]." // An item that came alone has none.
			err = refusal.FieldError{Field: strings.TrimPrefix(invalid.Field, index), Detail: strings.TrimPrefix(invalid.Detail, index)}
		}
		return count, err
	})
}

// parseBatch counts an array's items first, since short ones grow when decoded.
func parseBatch[T any](body json.RawMessage, noun string, most int) ([]T, error) {
	switch body[0] {
	case '{':
		item, err := decodeJSON[T](body)
		return []T{item}, err
	case '[':
		if len(memberEdges(body))-1 > most {
			return nil, refusal.Invalid("body", "holds more than %d %ss; send them in several requests", most, noun)
		}
		return decodeJSON[[]T](body)
	}
	return nil, refusal.Invalid("body", "must be an array of %ss, or one %s as an object", noun, noun)
}
