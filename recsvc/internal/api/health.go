package api

import (
	"cmp"

	"github.com/gin-gonic/gin"
)

// probes are free of the rate limit, so that a busy server is not taken for a dead one.
var probes = []string{"/healthz", "/readyz"}

type health struct {
	Status string `json:"status"`
}

func (a *api) healthRoutes() []route {
	return []route{
		{
			id: "getHealth", method: "GET", path: "/healthz", summary: "Check that the process is up", answer: jsonOf[health](),
			handle: answerWith(func(*gin.Context) (health, error) { return health{Status: "ok"}, nil }),
		},
		{
			id: "getReadiness", method: "GET", path: "/readyz", summary: "Check that a plan is in service", answer: jsonOf[health](),
			query:  []parameter{{name: "warm", kind: "boolean", meaning: "Also check that the users have been scored since the start"}},
			handle: answerWith(a.checkReadiness),
		},
	}
}

func (a *api) checkReadiness(c *gin.Context) (health, error) {
	warm, err := parseSwitch(c.Request.URL.Query(), "warm")
	if err = cmp.Or(err, a.app.Damage(), a.app.Ready()); err == nil && warm {
		err = a.app.Warmed()
	}
	return health{Status: "ok"}, err
}
