package holdings

import (
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// Route tells a router where to send the requests for a title.
type Route struct {
	Site    string `json:"site"`
	Plan    string `json:"plan"`
	TitleID string `json:"title_id"`
	// Server holds the title or, if none does, is the one that its hash names.
	Server string `json:"server"`
	URL    string `json:"url,omitempty"`
	// Servers are all that the plan gives the title, and Resolutions those at which it does.
	Servers     []string             `json:"servers"`
	Resolutions []catalog.Resolution `json:"resolutions"`
}

// FindRoute finds a title's server at a site. It may report [refusal.ErrNotFound].
func FindRoute(snapshot *lists.Snapshot, tenant, siteName, titleID string) (Route, error) {
	if err := refusal.CheckID("title", titleID); err != nil {
		return Route{}, err
	}
	router, err := snapshot.Router(siteName)
	if err != nil {
		return Route{}, err
	}
	planned, _ := snapshot.Plan().Site(siteName)
	route := Route{Site: siteName, Plan: snapshot.Plan().ID, TitleID: titleID, Servers: []string{}, Resolutions: []catalog.Resolution{}}
	if _, own := snapshot.FindTitle(tenant, titleID); own || tenant == "" {
		for _, cached := range planned.OfTitle(titleID) {
			route.Servers, route.Resolutions = append(route.Servers, cached.Server), append(route.Resolutions, cached.Resolution)
		}
	}
	slices.Sort(route.Servers)
	route.Servers, route.Resolutions = slices.Compact(route.Servers), slices.Compact(route.Resolutions)

	servers := planned.Description().Servers
	server := servers[router.Server(titleID)]
	if len(route.Servers) > 0 && !slices.Contains(route.Servers, server.Name) {
		server = servers[slices.IndexFunc(servers, func(s catalog.Server) bool { return s.Name == route.Servers[0] })]
	}
	route.Server, route.URL = server.Name, server.URL
	return route, nil
}
