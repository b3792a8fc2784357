package api

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/recsvc/internal/dashboard"
)

// dashboardRoutes are public, since the files hold no data: the page asks for a key, and calls the other routes with it.
func (a *api) dashboardRoutes() []route {
	return []route{
		{
			id: "getDashboard", method: "GET", path: "/", summary: "Open the dashboard", unlimited: true,
			answer: content{mediaType: "text/html"}, statuses: []int{http.StatusOK, http.StatusNotModified},
			handle: func(c *gin.Context) error { return sendAsset(c, dashboard.Page) },
		},
		{
			id: "getDashboardAsset", method: "GET", path: "/assets/:name", summary: "Get a file of the dashboard", unlimited: true,
			answer: content{mediaType: "*/*"}, statuses: []int{http.StatusOK, http.StatusNotModified},
			handle: func(c *gin.Context) error { return sendAsset(c, c.Param("name")) },
		},
	}
}

// sendAsset has browsers ask again each time, so that they never mix the files of two versions.
func sendAsset(c *gin.Context, name string) error {
	body, mediaType, ok := dashboard.File(name)
	if !ok {
		refuse(c, http.StatusNotFound, fmt.Sprintf("the dashboard has no file %.64q", name))
		return nil
	}
	hash := sha256.Sum256(body)
	c.Header("ETag", fmt.Sprintf(`"%x"`, hash[:16]))
	c.Header("Cache-Control", "no-cache")
	c.Header("Content-Type", mediaType)
	http.ServeContent(c.Writer, c.Request, name, time.Time{}, bytes.NewReader(body))
	return nil
}
