package api

import (
	"context"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/records"
)

func (a *api) singleRatingRoutes() []route {
	const path = "/users/:id/ratings/:title"
	return []route{
		{
			id: "getRating", method: "GET", path: path, summary: "Get one rating", access: readAccess, tenants: true,
			answer: jsonOf[profiles.Rating](), handle: withTitle(a.getRating),
		},
		{
			id: "putRating", method: "PUT", path: path, summary: "Add or replace one rating", access: writeAccess, tenants: true,
			body: jsonOf[records.NewRating](), answer: jsonOf[profiles.Rating](), statuses: []int{http.StatusOK, http.StatusCreated},
			handle: withTitle(a.putRating),
		},
		{
			id: "deleteRating", method: "DELETE", path: path, summary: "Delete one rating", access: writeAccess, tenants: true,
			statuses: []int{http.StatusNoContent}, handle: withTitle(a.deleteRating),
		},
	}
}

func withTitle(handle func(c *gin.Context, title string) error) func(*gin.Context) error {
	return func(c *gin.Context) error {
		title, err := pathValue(c, "title")
		if err != nil {
			return err
		}
		return handle(c, title)
	}
}

func (a *api) getRating(c *gin.Context, title string) error {
	return getByID(func(user string) (profiles.Rating, error) {
		return a.app.Records.Rating(boundTenant(c.Request.Context()), user, title)
	})(c)
}

func (a *api) putRating(c *gin.Context, title string) error {
	return putByID(func(ctx context.Context, user string, r records.NewRating) (profiles.Rating, bool, error) {
		return a.app.Records.PutRating(ctx, boundTenant(ctx), user, title, r)
	})(c)
}

func (a *api) deleteRating(c *gin.Context, title string) error {
	return deleteByID(func(ctx context.Context, user string) error {
		return a.app.Records.DeleteRating(ctx, boundTenant(ctx), user, title)
	})(c)
}
