package sample

import (
	"cmp"
	"fmt"
	"io"
	"math"

	"github.com/recsvc/recsvc/catalog"
)

var regionNames = []string{"southeast", "northeast", "south", "north", "west"}

// regions returns those that have views. There are three even with fewer sites,
// so that a regional forecast differs from the national one.
func (s Size) regions() []string { return regionNames[:min(max(s.Sites, 3), len(regionNames))] }

// audience is the size of a site or a region, as a share of the first one's.
func audience(i int) float64 { return math.Pow(float64(i+1), -0.6) }

func (s Size) siteName(site int) string {
	regions := s.regions()
	return fmt.Sprintf("%s-%d", regions[site%len(regions)], site/len(regions)+1)
}

// siteAudiences draws a site for a user.
func (s Size) siteAudiences() (sites Lottery) {
	for site := range s.Sites {
		sites = sites.With(audience(site))
	}
	return sites
}

func (s Size) totalCapacity() int64 {
	return cmp.Or(s.Capacity, int64(s.Sites)*s.usualSiteCapacity())
}

// usualSiteCapacity is about 1% of the catalog's bytes.
func (s Size) usualSiteCapacity() int64 {
	const bytesPerTitle, leastSite = 125e6, 100e9
	return s.scaled(max(int64(s.Titles)*bytesPerTitle, leastSite))
}

// writeSites shares the capacity out by audience. A site's servers are equal, and
// the very last takes what rounding has left.
func (w *world) writeSites(out io.Writer) error {
	text, regions := []byte("sites:\n"), w.regions()
	left, audiences := w.totalCapacity(), w.siteAudiences()
	perAudience := float64(left) / audiences[w.Sites-1]
	for site := range w.Sites {
		name, servers := w.siteName(site), cmp.Or(w.Servers, 3-site%2)
		text = fmt.Appendf(text, "  - name: %s\n    region: %s\n    servers:\n", name, regions[site%len(regions)])
		capacity := roundDown(int64(perAudience * audience(site) / float64(servers)))
		for server := 1; server <= servers; server++ {
			if w.Capacity > 0 && site == w.Sites-1 && server == servers {
				capacity = max(left, 1)
			}
			left -= capacity
			text = fmt.Appendf(text, "      - {name: %s-%d, capacity: %s}\n", name, server, catalog.FormatExactSize(capacity))
		}
	}
	_, err := out.Write(text)
	return err
}

// roundDown keeps three digits of a size, and at least one byte.
func roundDown(bytes int64) int64 {
	unit := int64(1)
	for bytes/unit >= 1000 {
		unit *= 10
	}
	return max(bytes/unit*unit, 1)
}
