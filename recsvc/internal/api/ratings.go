package api

import (
	"encoding/json"
	"errors"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/service"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func (a *api) ratingRoutes() []route {
	return []route{
		{
			id: "addRatings", method: "POST", path: "/ratings", summary: "Store ratings, all or none", access: writeAccess,
			body: jsonOf[[]service.NewRating]().or(jsonOf[service.NewRating]()), answer: jsonOf[store.Count](), handle: a.addRatings,
		},
		{
			id: "listRatings", method: "GET", path: "/users/:id/ratings", summary: "List a user's ratings", access: readAccess,
			query: pagingParameters, answer: jsonOf[ratingsPage](), handle: a.listRatings,
		},
	}
}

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
	if err != nil {
		return err
	}
	page := ratingsPage{Ratings: append([]profiles.Rating{}, ratings...)}
	if more {
		page.Next = encodeCursor(ratings[len(ratings)-1].TitleID)
	}
	c.JSON(http.StatusOK, page)
	return nil
}
