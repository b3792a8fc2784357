package api

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/recsvc/internal/playback"
)

func (a *api) manifestRoutes() []route {
	const path = "/manifests/:site/:title/:file"
	return []route{
		{
			id: "getManifest", method: "GET", path: path, anyPage: true,
			summary: "Get a manifest that offers only what is cached",
			answer:  content{mediaType: "application/*"}, statuses: []int{http.StatusOK, http.StatusFound}, handle: a.manifest,
		},
		{
			id: "preflightManifest", method: "OPTIONS", path: path, anyPage: true, summary: "Answer a player's CORS preflight request",
			statuses: []int{http.StatusNoContent}, handle: allowPlayers,
		},
	}
}

func (a *api) manifest(c *gin.Context) error {
	site, badSite := pathValue(c, "site")
	title, badTitle := pathValue(c, "title")
	file, badFile := pathValue(c, "file")
	link, badLink := playback.ParseLink(site, title, file)
	snapshot, noPlan := a.app.Snapshot()
	if err := cmp.Or(badSite, badTitle, badFile, badLink, noPlan); err != nil {
		return err
	}
	source, err := snapshot.Source(link)
	if err != nil {
		return err
	}
	c.Header("Cache-Control", "no-cache") // What the edge holds may change at any time.
	if len(source.Variants) == 0 {
		c.Header("Location", source.Server.PlayerAddress(source.URL))
		c.Data(http.StatusFound, link.Format.MediaType(), nil)
		return nil
	}
	body, err := a.app.Manifests.Filtered(source)
	if err == nil {
		c.Header("Content-Length", strconv.Itoa(len(body)))
		c.Data(http.StatusOK, link.Format.MediaType(), body)
	}
	return err
}

func allowPlayers(c *gin.Context) error {
	c.Header("Access-Control-Allow-Methods", "GET, HEAD, OPTIONS")
	c.Header("Access-Control-Allow-Headers", "*, Authorization") // The star does not cover Authorization.
	c.Header("Access-Control-Max-Age", "86400")
	c.Status(http.StatusNoContent)
	return nil
}

// makeAbsolute puts an item's url below the address of this service, if it is a path.
func (a *api) makeAbsolute(c *gin.Context, address *string) {
	switch {
	case !strings.HasPrefix(*address, "/"):
	case a.publicURL != "":
		*address = a.publicURL + *address
	default:
		*address = ownOrigin(c.Request) + *address
	}
}

func checkPublicURL(text string) error {
	u, err := url.Parse(text)
	if text != "" && (err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" || u.User != nil || strings.ContainsAny(text, "?# ")) {
		return fmt.Errorf("public url %.200q is not an address such as https://recs.example.com, without user or query", text)
	}
	return nil
}
