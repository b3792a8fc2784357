package refresh

import (
	"strconv"
	"testing"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// spreadOver imports files, and deals their users out to so many sites of the default capacity.
func spreadOver(t testing.TB, paths []string, sites int) *store.Store {
	var network catalog.Network
	for s := range sites {
		network.Sites = append(network.Sites, oneServer("site-"+strconv.Itoa(s), plans.Defaults().Capacity))
	}
	dealt := 0
	return networkStore(t, paths, network, func(*catalog.Title) {}, func(u *profiles.User) {
		u.Sites = []string{network.Sites[dealt%sites].Name}
		dealt++
	})
}

// BenchmarkManySites reports how many times as long a refresh of ml-latest-small takes with 120 sites as with one.
func BenchmarkManySites(b *testing.B) {
	one, many := spreadOver(b, catalogtest.Data(b), 1), spreadOver(b, catalogtest.Data(b), 120)
	ordered := plans.Defaults()
	ordered.Policy, ordered.PositionDecay = joint.Ordered, plans.UsualDecay
	for _, settings := range []plans.Settings{plans.Defaults(), ordered} {
		b.Run(string(settings.Policy), func(b *testing.B) {
			refresh := func(s *store.Store) time.Duration {
				start := time.Now()
				_, err := Job{Settings: settings}.Run(b.Context(), s)
				check(b, err)
				return time.Since(start)
			}
			var withOne, withMany time.Duration
			for b.Loop() {
				withOne += refresh(one)
				withMany += refresh(many)
			}
			b.ReportMetric(withOne.Seconds()/float64(b.N), "s/one-site")
			b.ReportMetric(withMany.Seconds()/withOne.Seconds(), "times-one-site")
		})
	}
}
