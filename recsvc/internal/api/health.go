package api

import "github.com/gin-gonic/gin"

type health struct {
	Status string `json:"status"`
}

func (a *api) healthRoutes() []route {
	return []route{{
		id: "getHealth", method: "GET", path: "/healthz", summary: "Whether the process is up", answer: jsonOf[health](),
		handle: answerWith(func(*gin.Context) (health, error) { return health{Status: "ok"}, nil }),
	}}
}
