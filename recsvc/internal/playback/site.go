package playback

import (
	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/fill"
)

// Site is how players reach one site. It is all that lists need to know of the fill.
type Site struct {
	// Servers has, by name, those of which any address is known.
	Servers map[string]*Server
	// PackagerFilters says that the renditions' own manifests offer only what is held.
	PackagerFilters bool
}

// Server is one machine of a site.
type Server struct{ *fill.Endpoint }

// Sites returns the function that describes each site by its name.
func Sites(state *fill.State) func(name string) Site {
	return func(name string) Site {
		site := Site{Servers: map[string]*Server{}, PackagerFilters: state.Site(name).Manifests == catalog.PackagerManifests}
		for name, endpoint := range state.Endpoints(name) {
			site.Servers[name] = &Server{endpoint}
		}
		return site
	}
}
