package api

import (
	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

func (a *api) planRoutes() []route {
	plan := jsonOf[plans.Plan]()
	return []route{
		{
			id: "listPlans", method: "GET", path: "/plans", summary: "List the kept plans, newest first", access: readAccess,
			answer: jsonOf[plans.History](),
			handle: answerWith(func(*gin.Context) (plans.History, error) { return a.app.Plans() }),
		},
		{
			id: "getPlan", method: "GET", path: "/plans/:id", summary: `Get a plan; the id "current" names the one in service`, access: readAccess,
			answer: plan,
			handle: answerWith(func(c *gin.Context) (plans.Plan, error) { return a.app.KeptPlan(c.Param("id")) }),
		},
		{
			id: "diffPlans", method: "GET", path: "/plans/:id/diff", summary: "List what a plan adds and drops", access: readAccess,
			query: []parameter{
				{name: "from", kind: "string", meaning: "The plan to compare with; the default is the one made before"},
				{name: "site", kind: "string", meaning: "Only this site"},
				{name: "limit", kind: "integer", meaning: "The most renditions in each list; it is at most 1000, and the default is all"},
				{name: "offset", kind: "integer", meaning: "The renditions to skip in each list"},
			},
			answer: jsonOf[plans.Diff](), handle: answerWith(a.diffPlans),
		},
		{
			id: "rollBackPlan", method: "POST", path: "/plans/:id/rollback", summary: "Put an earlier plan back in service", access: adminAccess,
			answer: plan,
			handle: answerWith(func(c *gin.Context) (plans.Plan, error) {
				return a.app.Rollback(c.Request.Context(), c.Param("id"))
			}),
		},
	}
}

func (a *api) diffPlans(c *gin.Context) (plans.Diff, error) {
	query, err := parseQuery(c.Request.URL.RawQuery)
	if err != nil {
		return plans.Diff{}, err
	}
	q := plans.DiffQuery{From: query.Get("from"), Site: query.Get("site")}
	if q.Limit, err = wholeNumber(query, "limit"); err != nil {
		return plans.Diff{}, err
	}
	if offset, err := wholeNumber(query, "offset"); err != nil {
		return plans.Diff{}, err
	} else if offset != nil {
		q.Offset = *offset
	}
	return a.app.Diff(c.Param("id"), q)
}
