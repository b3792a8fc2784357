package api

import (
	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/recsvc/internal/impact"
)

func (a *api) impactRoutes() []route {
	return []route{{
		id: "getImpact", method: "GET", path: "/impact", summary: "Measure the follow rate and the gain", access: readAccess,
		answer: jsonOf[impact.Report](),
		handle: answerWith(func(c *gin.Context) (impact.Report, error) { return a.app.Impact.Report(c.Request.Context()) }),
	}}
}
