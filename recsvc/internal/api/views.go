package api

import (
	"github.com/recsvc/recsvc/recsvc/internal/records"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func (a *api) viewsRoutes() []route {
	return []route{{
		id: "addViews", method: "POST", path: "/views", summary: "Store daily view counts, all or none", access: writeAccess, tenants: true,
		body: jsonOf[[]records.NewViews]().or(jsonOf[records.NewViews]()), answer: jsonOf[store.Count](),
		handle: postBatch("row", records.MaxViews, a.app.Records.AddViews),
	}}
}
