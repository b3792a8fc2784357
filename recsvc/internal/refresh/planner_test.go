package refresh

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// networkStore imports files with a network, and with their titles and users edited.
func networkStore(t testing.TB, paths []string, n catalog.Network, title func(*catalog.Title), user func(*profiles.User)) *store.Store {
	check(t, n.Check())
	return newStore(t, func(im *store.Import) {
		_, err := loaders.Load(t.Context(), paths, loaders.Sink{
			Title:     func(record catalog.Title) error { title(&record); return im.Title(record) },
			User:      func(record profiles.User) error { user(&record); return im.User(record) },
			Rendition: im.Rendition, Rating: im.Rating,
		}, loaders.Options{})
		check(t, err)
		check(t, im.Network(n))
	})
}

func smallSample(t *testing.T) []string {
	dir := t.TempDir()
	check(t, sample.Write(t.Context(), dir, sample.Size{Users: 60, Titles: 200, Ratings: 1500}, 1))
	return []string{dir}
}

func oneServer(name string, capacity int64) catalog.Site {
	return catalog.Site{Name: name, Servers: []catalog.Server{{Name: name, Capacity: capacity}}}
}

func genreSettings() plans.Settings {
	s := plans.Defaults()
	s.Model, s.Effort = "genre", 0.02
	return s
}

// forJointPolicies runs a test for each policy that plans the cache and the lists together.
func forJointPolicies(t *testing.T, name string, test func(*testing.T, plans.Settings)) {
	ordered := genreSettings()
	ordered.Policy, ordered.Count, ordered.PositionDecay, ordered.ResolutionWeight = joint.Ordered, 8, plans.UsualDecay, 0.5
	for _, settings := range []plans.Settings{genreSettings(), ordered} {
		t.Run(name+" under "+string(settings.Policy), func(t *testing.T) { test(t, settings) })
	}
}

func TestTenantsStayWithinTheirSlices(t *testing.T) {
	forJointPolicies(t, "two sites", checkTenantsStayWithinTheirSlices)
}

func checkTenantsStayWithinTheirSlices(t *testing.T, settings plans.Settings) {
	const sliceSize = 10e9
	tenantOf := func(id string) string {
		n, _ := strconv.Atoi(id)
		return []string{"red", "red", "blue", ""}[n%4]
	}
	two := catalog.Site{Name: "west", Servers: []catalog.Server{{Name: "1", Capacity: 45e9}, {Name: "2", Capacity: 30e9}}}
	network := catalog.Network{
		Sites: []catalog.Site{oneServer("east", 60e9), two}, SliceSize: sliceSize,
		Tenants: []catalog.Tenant{{Name: "red", Slices: 6}, {Name: "blue", Slices: 4}, {Name: "ghost", Slices: 1}},
	}
	s := networkStore(t, smallSample(t), network,
		func(title *catalog.Title) { title.Tenant = tenantOf(title.ID) },
		func(u *profiles.User) { u.Sites = [][]string{{"east"}, {"west"}}[len(u.ID)%2] })

	for _, allocation := range catalog.Allocations() {
		settings.Allocation = allocation
		plan, bought := export(t, s, settings), map[string]int{"red": 6, "blue": 4, "": 2}
		for _, site := range plan.Sites {
			used, load := map[string]int64{}, 0.0
			for _, cached := range site.Cached {
				used[tenantOf(cached.TitleID)] += cached.Size
			}
			for _, part := range site.Tenants {
				if bought[part.Tenant] -= part.Slices; bought[part.Tenant] < 0 || part.Used != used[part.Tenant] || part.Used > int64(part.Slices)*sliceSize {
					t.Errorf("%s at %s: %+v holds %d bytes", allocation, site.Site, part, used[part.Tenant])
				}
				load += part.Load
			}
			overfull := func(server plans.ServerPlan) bool { return server.Used > server.Capacity }
			if slices.ContainsFunc(site.Servers, overfull) || math.Abs(load-1) > 1e-9 || len(site.Recommendations) != 2*site.Users {
				t.Errorf("%s at %s: servers %+v, load %v, %d lists", allocation, site.Site, site.Servers, load, len(site.Recommendations))
			}
			for _, list := range site.Recommendations {
				if slices.ContainsFunc(list.Items, func(item plans.Item) bool { return tenantOf(item.TitleID) != list.Tenant }) {
					t.Fatalf("%s: another tenant's title in %+v", allocation, list)
				}
			}
		}
		if hitRate, _ := plan.HitRates(); !(hitRate > 0) || !strings.Contains(strings.Join(plan.Notes, "\n"), `tenant "ghost" has a contract`) {
			t.Errorf("%s: hit rate %v, notes %q", allocation, hitRate, plan.Notes)
		}
	}
}

// ringStore has six sites of range 100 on a circle of radius 70, and users spread over a square of side 240.
func ringStore(t *testing.T, paths []string, capacity int64) *store.Store {
	var network catalog.Network
	for i := range 6 {
		site := oneServer("cell"+strconv.Itoa(i), capacity)
		y, x := math.Sincos(float64(i) * math.Pi / 3)
		site.Position, site.Range = &catalog.Position{X: 70 * x, Y: 70 * y}, 100
		network.Sites = append(network.Sites, site)
	}
	random := rand.New(rand.NewPCG(1, 1))
	return networkStore(t, paths, network, func(*catalog.Title) {}, func(u *profiles.User) {
		u.Position = &catalog.Position{X: 240*random.Float64() - 120, Y: 240*random.Float64() - 120}
		if u.ID == "1" {
			u.Position.X = 5000
		}
	})
}

func checkJointBeatsAlone(t *testing.T, s *store.Store, settings plans.Settings) {
	plan := export(t, s, settings)
	var alone, users float64
	holds := map[[3]string]bool{}
	for _, site := range plan.Sites {
		alone, users = alone+site.AloneHitRate*float64(site.Users), users+float64(site.Users)
		for _, cached := range site.Cached {
			holds[[3]string{site.Site, cached.TitleID, cached.Resolution.String()}] = true
		}
	}
	for _, site := range plan.Sites {
		for _, list := range site.Recommendations {
			for _, item := range list.Items {
				if item.Site != "" && !holds[[3]string{item.Site, item.TitleID, item.Resolution.String()}] || list.UserID == "1" {
					t.Errorf("user %s is told %+v", list.UserID, item)
				}
			}
		}
	}
	together, _ := plan.HitRates()
	if !(together > 1.05*alone/users) {
		t.Errorf("hit rate %v, and %v if each site plans alone", together, alone/users)
	}
	t.Logf("%s %.4f, alone %.4f", plan.Policy, together, alone/users)
	for _, settings.Policy = range []joint.Policy{joint.Coloring, joint.Trivial} {
		rate, _ := export(t, s, settings).HitRates()
		if t.Logf("%s %.4f", settings.Policy, rate); !(rate > 0 && rate < together) {
			t.Errorf("%s has a hit rate of %v, and %s %v", settings.Policy, rate, plan.Policy, together)
		}
	}
}

func TestOverlappingSitesBeatPlanningAlone(t *testing.T) {
	s := ringStore(t, smallSample(t), 15e9)
	forJointPolicies(t, "a ring", func(t *testing.T, settings plans.Settings) { checkJointBeatsAlone(t, s, settings) })
}

func TestOverlappingSitesBeatPlanningAloneOnMovieLens(t *testing.T) {
	if testing.Short() {
		t.Skip("trains the hybrid model three times")
	}
	checkJointBeatsAlone(t, ringStore(t, catalogtest.Data(t), 100e9), plans.Defaults())
}

func TestNothingIsPlannedForAReactiveSite(t *testing.T) {
	site := oneServer("edge", 100e9)
	site.Reactive = catalog.LRU
	s := networkStore(t, smallSample(t), catalog.Network{Sites: []catalog.Site{site}}, func(*catalog.Title) {}, func(*profiles.User) {})
	if planned := export(t, s, genreSettings()).Sites[0]; len(planned.Cached) > 0 || !(planned.HitRate > 0.05 && planned.HitRate < 1) {
		t.Errorf("%d renditions, hit rate %v", len(planned.Cached), planned.HitRate)
	}
}
