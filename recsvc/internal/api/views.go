package api

import (
	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/recsvc/internal/records"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

var viewsParameters = []parameter{
	{name: "title", kind: "string", meaning: "Only the title with this id"},
	{name: "date", kind: "string", meaning: "Only this day, such as 2024-12-31"},
	{name: "from", kind: "string", meaning: "Only this day and later ones"},
	{name: "to", kind: "string", meaning: "Only this day and earlier ones"},
}

func (a *api) viewsRoutes() []route {
	return []route{
		{
			id: "addViews", method: "POST", path: "/views", summary: "Store daily view counts", access: writeAccess, tenants: true,
			body: jsonOf[[]records.NewViews]().or(jsonOf[records.NewViews]()), answer: jsonOf[store.Count](),
			handle: postBatch("row", records.MaxViews, a.app.Records.AddViews),
		},
		{
			id: "deleteViews", method: "DELETE", path: "/views", summary: "Delete the views of a title or of some days", access: writeAccess, tenants: true,
			query: viewsParameters, answer: jsonOf[records.Deleted](), handle: answerWith(a.deleteViews),
		},
	}
}

func (a *api) deleteViews(c *gin.Context) (records.Deleted, error) {
	query, err := parseViewsQuery(c.Request.URL.RawQuery)
	if err != nil {
		return records.Deleted{}, err
	}
	return a.app.Records.DeleteViews(c.Request.Context(), boundTenant(c.Request.Context()), query)
}

func parseViewsQuery(raw string) (records.ViewsQuery, error) {
	values, err := parseStrictQuery(raw, viewsParameters, "title, date, from or to")
	return records.ViewsQuery{Title: values.Get("title"), Date: values.Get("date"), From: values.Get("from"), To: values.Get("to")}, err
}
