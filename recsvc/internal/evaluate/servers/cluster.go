package servers

import (
	"context"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/servers"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/lru"
)

// cluster is a site's servers under one placement and one forecast, from day to day.
type cluster struct {
	// site has only the part of each disk that is placed.
	site     catalog.Site
	forecast string
	router   *servers.Router
	// holders has the servers of each placed rendition.
	holders map[int][]int
	// homes has the server of each title that has been placed or requested today.
	homes map[string]int
	// caches has each server's reactive cache, or is nil.
	caches []*lru.Cache
	days   []Day
}

func newCluster(site catalog.Site, forecast string, reactive float64) (*cluster, error) {
	c := &cluster{site: site, forecast: forecast}
	if reactive > 0 {
		c.site.Servers = slices.Clone(site.Servers)
		for i, server := range site.Servers {
			size := min(int64(reactive*float64(server.Capacity)), server.Capacity-1)
			c.site.Servers[i].Capacity -= size
			c.caches = append(c.caches, lru.New(size))
		}
	}
	var err error
	c.router, err = servers.NewRouter(c.site)
	return c, err
}

// place replaces what the servers hold, and returns the bytes that are new to their server.
func (c *cluster) place(ctx context.Context, wanted candidates) (moved float64, err error) {
	placed, err := servers.Place(ctx, c.site, wanted.items)
	if err != nil {
		return 0, err
	}
	before := c.holders
	c.holders, c.homes = map[int][]int{}, map[string]int{}
	for server, items := range placed {
		for _, i := range items {
			item, rendition := wanted.items[i], wanted.renditions[i]
			c.holders[rendition] = append(c.holders[rendition], server)
			if c.site.Placement == catalog.MultiKnapsack {
				c.homes[item.TitleID] = server
			}
			if !slices.Contains(before[rendition], server) {
				moved += float64(item.Size)
			}
		}
	}
	return moved, nil
}

// play serves a day's plays. What is not placed goes to the reactive cache of its title's server.
func (c *cluster) play(titles *catalog.Catalog, plays []play) (day Day) {
	for _, p := range plays {
		day.Views += p.views
		size := titles.Rendition(p.rendition).Size
		switch {
		case c.holders[p.rendition] != nil:
			day.Placed += p.views
			day.Served += p.views
		case c.caches != nil && c.caches[c.home(titleIDOf(titles, p.rendition))].Request(p.rendition, size):
			day.Served += p.views
		default:
			day.Missed += p.views * float64(size)
		}
	}
	return day
}

func (c *cluster) home(titleID string) int {
	server, known := c.homes[titleID]
	if !known {
		server = c.router.Server(titleID)
		c.homes[titleID] = server
	}
	return server
}
