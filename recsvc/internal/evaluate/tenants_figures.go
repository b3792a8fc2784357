package evaluate

import (
	"iter"
	"maps"
	"math"
	"slices"

	"github.com/recsvc/recsvc/catalog"
)

// A settingFigure is one number about an allocation in a setting.
type settingFigure func(TenantsSetting, catalog.Allocation) float64

func (s TenantsSetting) q(a catalog.Allocation) float64       { return s.Allocations[a].Q }
func (s TenantsSetting) hitLoad(a catalog.Allocation) float64 { return s.Allocations[a].HitLoad }
func (s TenantsSetting) hitRate(a catalog.Allocation) float64 { return s.hitLoad(a) / s.Load }

// shortfall is the share of the optimal hit load that an allocation loses.
func (s TenantsSetting) shortfall(a catalog.Allocation) float64 {
	best := s.hitLoad(catalog.Optimal)
	if best == 0 { // Scaling left no slices to the few tenants that have load.
		return 0
	}
	return 1 - s.hitLoad(a)/best
}

func qFrom(other catalog.Allocation) settingFigure {
	return func(s TenantsSetting, a catalog.Allocation) float64 { return math.Abs(s.q(a) - s.q(other)) }
}

func settingSites(s TenantsSetting) int   { return s.Sites }
func settingTenants(s TenantsSetting) int { return s.Tenants }
func settingClients(s TenantsSetting) int { return s.Clients }

type tenantsSettings []TenantsSetting

func (all tenantsSettings) mean(a catalog.Allocation, figure settingFigure) (mean float64) {
	for _, s := range all {
		mean += figure(s, a)
	}
	return mean / float64(len(all))
}

// by yields the settings that share a key, in the keys' order.
func (all tenantsSettings) by(key func(TenantsSetting) int) iter.Seq2[int, tenantsSettings] {
	groups := map[int]tenantsSettings{}
	for _, s := range all {
		groups[key(s)] = append(groups[key(s)], s)
	}
	return func(yield func(int, tenantsSettings) bool) {
		for _, k := range slices.Sorted(maps.Keys(groups)) {
			if !yield(k, groups[k]) {
				return
			}
		}
	}
}
