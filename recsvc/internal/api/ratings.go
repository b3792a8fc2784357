package api

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/service"
)

func (a *api) addRatings(c *gin.Context) error {
	body, err := readJSON[json.RawMessage](c)
	if err != nil {
		return err
	}
	ratings, err := parseRatings(body)
	if err != nil {
		return err
	}
	count, err := a.service.AddRatings(c.Request.Context(), ratings)
	if invalid, ok := errors.AsType[service.FieldError](err); ok && body[0] == '{' {
		const index = "[0]." // A rating that came alone has none.
		return service.FieldError{Field: strings.TrimPrefix(invalid.Field, index), Detail: strings.TrimPrefix(invalid.Detail, index)}
	} else if err != nil {
		return err
	}
	c.JSON(http.StatusOK, count)
	return nil
}

// parseRatings counts an array's items first, since short ones grow when decoded.
func parseRatings(body json.RawMessage) ([]service.NewRating, error) {
	switch body[0] {
	case '{':
		rating, err := decodeJSON[service.NewRating](body)
		return []service.NewRating{rating}, err
	case '[':
		items := 0
		for range members(body) {
			if items++; items > service.MaxRatings {
				return nil, service.Invalid("body", "holds more than %d ratings; send them in several requests", service.MaxRatings)
			}
		}
		return decodeJSON[[]service.NewRating](body)
	}
	return nil, service.Invalid("body", "must be an array of ratings, or one rating as an object")
}

type ratingsPage struct {
	Ratings []profiles.Rating `json:"ratings"`
	Next    string            `json:"next,omitempty"`
}

func (a *api) listRatings(c *gin.Context) error {
	user, err := pathID(c)
	if err != nil {
		return err
	}
	after, limit, err := parsePaging(c.Request.URL.RawQuery)
	if err != nil {
		return err
	}
	ratings, more, err := a.service.Ratings(user, after, limit)
	if errors.Is(err, service.ErrUnknownUser) {
		refuse(c, http.StatusNotFound, fmt.Sprintf("nothing is stored of user %q", user))
		return nil
	} else if err != nil {
		return err
	}
	page := ratingsPage{Ratings: append([]profiles.Rating{}, ratings...)}
	if more {
		page.Next = encodeCursor(ratings[len(ratings)-1].TitleID)
	}
	c.JSON(http.StatusOK, page)
	return nil
}

// pathID returns a route's :id. The router leaves it encoded, since gin would read a plus as a space.
func pathID(c *gin.Context) (string, error) {
	id, err := url.PathUnescape(c.Param("id"))
	if err != nil {
		return "", service.Invalid("id", "is not encoded as an address must be: %v", err)
	}
	return id, nil
}

func parsePaging(raw string) (afterID string, limit *int, err error) {
	query, err := url.ParseQuery(raw)
	if err != nil {
		return "", nil, service.Invalid("query", "is not encoded as an address must be: %v", err)
	}
	if text := query.Get("limit"); text != "" {
		n, err := strconv.Atoi(text)
		if err != nil {
			return "", nil, service.Invalid("limit", "%q is not a whole number", text)
		}
		limit = &n
	}
	for _, name := range []string{"after", "cursor", "next"} {
		cursor := query.Get(name)
		id, ok := decodeCursor(cursor)
		if !ok && cursor != "" {
			return "", nil, service.Invalid(name, `%.64q is not the "next" of an earlier page`, cursor)
		}
		afterID = cmp.Or(afterID, id)
	}
	return afterID, limit, nil
}

// cursorMark keeps a bare id from passing for a cursor.
const cursorMark = "id:"

func encodeCursor(id string) string {
	return base64.RawURLEncoding.EncodeToString([]byte(cursorMark + id))
}

func decodeCursor(cursor string) (id string, ok bool) {
	text, err := base64.RawURLEncoding.DecodeString(cursor)
	id, marked := strings.CutPrefix(string(text), cursorMark)
	return id, err == nil && marked && catalog.CheckID(id) == nil
}
