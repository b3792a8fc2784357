// Package holdings says what the sites of the plan in service should hold, and on which server.
package holdings

import (
	"cmp"
	"slices"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// Sites are those of the plan in service, without what they hold.
type Sites struct {
	Plan    string    `json:"plan"`
	Created time.Time `json:"created"`
	// Simulated says that renditions and devices were drawn, not imported.
	Simulated bool `json:"simulated"`
	// Savings is nil for a plan that an earlier version stored.
	Savings *Savings `json:"savings,omitempty"`
	// HitRate and PopularHitRate are modelled, over the users of all sites.
	HitRate        float64       `json:"hit_rate"`
	PopularHitRate float64       `json:"popular_hit_rate"`
	Sites          []SiteSummary `json:"sites"`
}

// SiteSummary is a site's plan, with sums in place of its renditions.
type SiteSummary struct {
	plans.SitePlan
	Resolutions []ResolutionUse `json:"resolutions"`
}

// ResolutionUse is one resolution's part of a site. A rendition counts once, and its bytes for each copy.
type ResolutionUse struct {
	Resolution catalog.Resolution `json:"resolution"`
	Renditions int                `json:"renditions"`
	Used       int64              `json:"used_bytes"`
}

// Summarize returns the sites of a plan.
func Summarize(plan plans.Plan) Sites {
	sites := Sites{Plan: plan.ID, Created: plan.Created, Simulated: plan.Simulated, Savings: SavingsOf(plan)}
	sites.HitRate, sites.PopularHitRate = plan.HitRates()
	for _, site := range plan.Sites {
		summary := SiteSummary{SitePlan: site, Resolutions: useByResolution(site.Cached)}
		summary.Cached = nil
		sites.Sites = append(sites.Sites, summary)
	}
	return sites
}

// useByResolution has the lowest resolution first. A rendition's copies must be adjacent.
func useByResolution(cached []plans.Cached) []ResolutionUse {
	uses := []ResolutionUse{}
	for i, c := range cached {
		at, found := slices.BinarySearchFunc(uses, c.Resolution, func(u ResolutionUse, r catalog.Resolution) int { return cmp.Compare(u.Resolution, r) })
		if !found {
			uses = slices.Insert(uses, at, ResolutionUse{Resolution: c.Resolution})
		}
		if uses[at].Used += c.Size; i == 0 || byTitle(c, cached[i-1]) != 0 {
			uses[at].Renditions++
		}
	}
	return uses
}
