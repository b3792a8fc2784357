package api

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/records"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func (a *api) ratingRoutes() []route {
	return []route{
		{
			id: "addRatings", method: "POST", path: "/ratings", summary: "Store ratings", access: writeAccess, tenants: true,
			body: jsonOf[[]records.NewRating]().or(jsonOf[records.NewRating]()), answer: jsonOf[store.Count](),
			handle: postBatch("rating", records.MaxRatings, a.app.Records.AddRatings),
		},
		{
			id: "listRatings", method: "GET", path: "/users/:id/ratings", summary: "List a user's ratings", access: readAccess, tenants: true,
			query: pagingParameters, answer: jsonOf[ratingsPage](), handle: a.listRatings,
		},
	}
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
	ratings, more, err := a.app.Records.Ratings(boundTenant(c.Request.Context()), user, after, limit)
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
