package tenants

import (
	"iter"
	"maps"
	"math"
	"slices"

	"github.com/recsvc/recsvc/catalog"
)

// A settingFigure is one number about an allocation in a setting.
type settingFigure func(Setting, catalog.Allocation) float64

func (s Setting) q(a catalog.Allocation) float64       { return s.Allocations[a].Q }
func (s Setting) hitLoad(a catalog.Allocation) float64 { return s.Allocations[a].HitLoad }
func (s Setting) hitRate(a catalog.Allocation) float64 { return s.hitLoad(a) / s.Load }

// shortfall is the share of the optimal hit load that an allocation loses.
func (s Setting) shortfall(a catalog.Allocation) float64 {
	best := s.hitLoad(catalog.Optimal)
	if best == 0 { // Scaling left no slices to the few tenants that have load.
		return 0
	}
	return 1 - s.hitLoad(a)/best
}

func qFrom(other catalog.Allocation) settingFigure {
	return func(s Setting, a catalog.Allocation) float64 { return math.Abs(s.q(a) - s.q(other)) }
}

func settingSites(s Setting) int   { return s.Sites }
func settingTenants(s Setting) int { return s.Tenants }
func settingClients(s Setting) int { return s.Clients }

type settings []Setting

func (all settings) mean(a catalog.Allocation, figure settingFigure) (mean float64) {
	for _, s := range all {
		mean += figure(s, a)
	}
	return mean / float64(len(all))
}

// by yields the settings that share a key, in the keys' order.
func (all settings) by(key func(Setting) int) iter.Seq2[int, settings] {
	groups := map[int]settings{}
	for _, s := range all {
		groups[key(s)] = append(groups[key(s)], s)
	}
	return func(yield func(int, settings) bool) {
		for _, k := range slices.Sorted(maps.Keys(groups)) {
			if !yield(k, groups[k]) {
				return
			}
		}
	}
}
