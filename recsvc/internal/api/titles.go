package api

import (
	"context"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/recsvc/internal/records"
)

func (a *api) titleRoutes() []route {
	search := parameter{name: "q", kind: "string", meaning: "Words that the name or id must contain; case is ignored"}
	return []route{
		{
			id: "listTitles", method: "GET", path: "/titles", summary: "List or search the titles", access: readAccess, tenants: true,
			query: append([]parameter{search}, pagingParameters...), answer: jsonOf[titlesPage](), handle: answerWith(a.listTitles),
		},
		{
			id: "getTitle", method: "GET", path: "/titles/:id", summary: "Get a title and its renditions", access: readAccess, tenants: true,
			answer: jsonOf[records.Title](), handle: a.getTitle,
		},
		{
			id: "putTitle", method: "PUT", path: "/titles/:id", summary: "Add or replace a title", access: writeAccess, tenants: true,
			body: jsonOf[records.Title](), answer: jsonOf[records.Title](), statuses: []int{http.StatusOK, http.StatusCreated},
			handle: putByID(a.putTitle),
		},
		{
			id: "deleteTitle", method: "DELETE", path: "/titles/:id", summary: "Delete a title", access: writeAccess, tenants: true,
			statuses: []int{http.StatusNoContent}, handle: deleteByID(a.deleteTitle),
		},
	}
}

func (a *api) getTitle(c *gin.Context) error {
	return getByID(func(id string) (records.Title, error) {
		return a.app.Records.Title(boundTenant(c.Request.Context()), id)
	})(c)
}

func (a *api) putTitle(ctx context.Context, id string, t records.Title) (records.Title, bool, error) {
	return a.app.Records.PutTitle(ctx, boundTenant(ctx), id, t)
}

func (a *api) deleteTitle(ctx context.Context, id string) error {
	return a.app.Records.DeleteTitle(ctx, boundTenant(ctx), id)
}

type titlesPage struct {
	Titles []records.Title `json:"titles"`
	Next   string          `json:"next,omitempty"`
}

func (a *api) listTitles(c *gin.Context) (titlesPage, error) {
	after, limit, err := parsePaging(c.Request.URL.RawQuery)
	if err != nil {
		return titlesPage{}, err
	}
	titles, more, err := a.app.Records.Titles(boundTenant(c.Request.Context()), c.Query("q"), after, limit)
	page := titlesPage{Titles: append([]records.Title{}, titles...)}
	if more {
		page.Next = encodeCursor(titles[len(titles)-1].ID)
	}
	return page, err
}
