package api

import (
	"github.com/recsvc/recsvc/recsvc/internal/service"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func (a *api) viewsRoutes() []route {
	return []route{{
		id: "addViews", method: "POST", path: "/views", summary: "Store daily view counts, all or none", access: writeAccess, tenants: true,
		body: jsonOf[[]service.NewViews]().or(jsonOf[service.NewViews]()), answer: jsonOf[store.Count](),
		handle: postBatch("row", service.MaxViews, a.service.AddViews),
	}}
}
