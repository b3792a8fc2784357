package api

import (
	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/catalog"
)

func (a *api) networkRoutes() []route {
	return []route{
		{
			id: "getNetwork", method: "GET", path: "/network", summary: "Get the sites and their servers", access: adminAccess,
			answer: jsonOf[catalog.Network](), handle: answerWith(func(*gin.Context) (catalog.Network, error) { return a.app.Records.Network() }),
		},
		{
			id: "putNetwork", method: "PUT", path: "/network", summary: "Replace the sites and their servers", access: adminAccess,
			body: jsonOf[catalog.Network](), answer: jsonOf[catalog.Network](), handle: answerWith(a.putNetwork),
		},
	}
}

func (a *api) putNetwork(c *gin.Context) (catalog.Network, error) {
	network, err := readJSON[catalog.Network](c)
	if err != nil {
		return network, err
	}
	return network, a.app.Records.PutNetwork(c.Request.Context(), network)
}
