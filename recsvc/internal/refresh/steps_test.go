package refresh

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/models"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// travel returns a value as another machine would get it.
func travel[T any](t *testing.T, sent T) (received T) {
	data, err := json.Marshal(sent)
	check(t, err)
	check(t, json.Unmarshal(data, &received))
	return received
}

func read(t *testing.T, s *store.Store, settings plans.Settings, now time.Time) *Input {
	reader := s.NewReader()
	defer reader.Close()
	in, err := Job{Settings: settings}.Read(t.Context(), reader, now)
	check(t, err)
	return in
}

// inSteps makes a plan with an outline of its own for each step after the first, as if each were on another machine.
func inSteps(t *testing.T, s *store.Store, settings plans.Settings) plans.Bundle {
	now, reader := time.Now(), s.NewReader()
	defer reader.Close()
	outline := func() *Outline {
		o, err := Job{Settings: travel(t, settings)}.ReadOutline(t.Context(), reader, now)
		check(t, err)
		if len(o.data.Users) > 0 {
			t.Fatalf("an outline has %d users", len(o.data.Users))
		}
		return o
	}
	in := read(t, s, travel(t, settings), now)
	first, err := in.Prepare(t.Context(), nil)
	check(t, err)
	brief := travel(t, first.Brief())
	var groups []GroupPlan
	var assigned int
	for _, g := range slices.Backward(first.Groups()) {
		delegate, err := outline().Resume(brief)
		check(t, err)
		_, err = delegate.PlanGroup(t.Context(), reader, first.Assignment(first.Groups()[0])) // No step leaves anything behind.
		check(t, err)
		assignment := travel(t, first.Assignment(g))
		plan, err := delegate.PlanGroup(t.Context(), reader, assignment)
		check(t, err)
		groups, assigned = append(groups, travel(t, plan)), assigned+len(assignment.Part.UserIDs)
	}
	if assigned > len(in.data.Users) {
		t.Errorf("the groups read %d users, of %d", assigned, len(in.data.Users))
	}
	co, err := outline().CoWatching(t.Context(), reader, travel(t, in.Survey()))
	check(t, err)
	if _, _, err := brief.Assemble(groups[1:], co, time.Now()); err == nil {
		t.Error("a plan was assembled without one of its groups")
	}
	bundle, _, err := brief.Assemble(groups, travel(t, co), time.Now())
	check(t, err)
	if brief.ScoresOf != "" {
		bundle.Users, err = reader.PlanUsers(t.Context(), brief.ScoresOf)
		check(t, err)
	}
	return bundle
}

func withoutTimes(t *testing.T, b plans.Bundle) plans.Bundle {
	check(t, b.Check())
	var plan plans.Plan
	check(t, json.Unmarshal(b.Parts["plan"], &plan))
	plan.Created = time.Time{}
	for i := range plan.Sites {
		plan.Sites[i].SolveSeconds = 0
	}
	var err error
	b.Parts["plan"], err = json.Marshal(plan)
	check(t, err)
	return b
}

// threeSites has a fourth of the users at east, a fourth at west, and half at north.
func threeSites(t *testing.T, edit func(*catalog.Network)) *store.Store {
	west := catalog.Site{Name: "west", Servers: []catalog.Server{{Name: "1", Capacity: 45e9}, {Name: "2", Capacity: 30e9}}}
	network := catalog.Network{Sites: []catalog.Site{oneServer("east", 60e9), west, oneServer("north", 40e9)}}
	edit(&network)
	pick := func(id string, names ...string) string {
		n, _ := strconv.Atoi(id)
		return names[n%len(names)]
	}
	return networkStore(t, smallSample(t), network,
		func(title *catalog.Title) { title.Tenant = pick(title.ID, "red", "blue", "") },
		func(u *profiles.User) { u.Sites = []string{pick(u.ID, "east", "west", "north", "north")} })
}

func separateSites(t *testing.T) *store.Store { return threeSites(t, func(*catalog.Network) {}) }

// viewingStore has plays of films and series, rules, and so many days of views. Some users reach both east
// and west, some have no record, and some play away from home. Nobody lives at the site called empty.
func viewingStore(t *testing.T, days int, edit func(*catalog.Network)) *store.Store {
	dir := t.TempDir()
	size := sample.Size{Users: 60, Titles: 120, Ratings: 600, Plays: 3000, Series: 6, Rules: true, Days: days}
	check(t, sample.Write(t.Context(), dir, size, 1))
	network := catalog.Network{Sites: []catalog.Site{
		oneServer("east", 30e9), oneServer("west", 30e9), oneServer("north", 40e9), oneServer("south", 20e9), oneServer("empty", 20e9),
	}}
	network.Sites[3].Forecast = catalog.National
	edit(&network)
	check(t, network.Check())
	number := func(id string) int {
		n, _ := strconv.Atoi(id)
		return n
	}
	return newStore(t, func(im *store.Import) {
		_, err := loaders.Load(t.Context(), []string{dir}, loaders.Sink{
			Rendition: im.Rendition, Rating: im.Rating, Views: im.Views,
			Title: func(title catalog.Title) error {
				title.Tenant = []string{"red", "blue", ""}[number(title.ID)%3]
				return im.Title(title)
			},
			User: func(u profiles.User) error {
				if u.Sites = [][]string{{"east"}, {"west", "east"}, {"north"}, {"west"}, {"south"}, nil}[number(u.ID)%6]; u.Sites == nil {
					return nil
				}
				return im.User(u)
			},
			Play: func(p profiles.Play) error {
				if p.Time%5 == 0 {
					p.Site = "north"
				}
				return im.Play(p)
			},
		}, loaders.Options{})
		check(t, err)
		check(t, im.Network(network))
	})
}

func planned(t *testing.T, s *store.Store, job Job) *store.Store {
	result, err := job.Run(t.Context(), s)
	check(t, err)
	check(t, result.Store(t.Context(), s))
	return s
}

func TestStepsThatTravelGiveTheSameBundle(t *testing.T) {
	for name, arrange := range map[string]func(*testing.T, *plans.Settings) *store.Store{
		"one site": func(t *testing.T, s *plans.Settings) *store.Store {
			s.Model, s.Capacity = "hybrid", 40e9
			return sampleStore(t)
		},
		"separate sites":    func(t *testing.T, _ *plans.Settings) *store.Store { return separateSites(t) },
		"overlapping sites": func(t *testing.T, _ *plans.Settings) *store.Store { return ringStore(t, smallSample(t), 15e9) },
		"tenants": func(t *testing.T, _ *plans.Settings) *store.Store {
			return threeSites(t, func(n *catalog.Network) {
				n.SliceSize, n.Tenants = 10e9, []catalog.Tenant{{Name: "red", Slices: 7}, {Name: "blue", Slices: 4}, {Name: "ghost", Slices: 1}}
			})
		},
		"plays and series": func(t *testing.T, s *plans.Settings) *store.Store {
			s.Model, s.NextEpisodes = "hybrid", true
			return viewingStore(t, 0, func(*catalog.Network) {})
		},
		"plays, series and views": func(t *testing.T, s *plans.Settings) *store.Store {
			s.NextEpisodes = true
			return viewingStore(t, 14, func(*catalog.Network) {})
		},
		"plays, series and tenants": func(t *testing.T, s *plans.Settings) *store.Store {
			s.NextEpisodes = true
			return viewingStore(t, 0, func(n *catalog.Network) {
				n.SliceSize, n.Tenants = 10e9, []catalog.Tenant{{Name: "red", Slices: 6}, {Name: "blue", Slices: 4}}
			})
		},
		"a reactive site": func(t *testing.T, _ *plans.Settings) *store.Store {
			return threeSites(t, func(n *catalog.Network) { n.Sites[2].Reactive = catalog.LRU })
		},
		"a fill budget and a warm start": func(t *testing.T, s *plans.Settings) *store.Store {
			before := Job{Settings: *s}
			s.Tolerance, s.WarmStart = 0.3, true
			check(t, s.FillBudget.UnmarshalText([]byte("20GB")))
			return planned(t, separateSites(t), before)
		},
		"given scores": func(t *testing.T, s *plans.Settings) *store.Store {
			rows, path := []byte("userId,movieId,score\n"), filepath.Join(t.TempDir(), "scores.csv")
			for i := range 700 {
				rows = fmt.Appendf(rows, "%d,%d,%d\n", 1+i/10, 1+i*7%200, 1+i%10)
			}
			check(t, os.WriteFile(path, rows, 0o600))
			scores, err := dataset.LoadScores(t.Context(), path)
			check(t, err)
			s.Model = models.Given
			return planned(t, separateSites(t), Job{Settings: *s, Scores: scores})
		},
	} {
		forJointPolicies(t, name, func(t *testing.T, settings plans.Settings) {
			s := arrange(t, &settings)
			result, err := Job{Settings: settings}.Run(t.Context(), s)
			check(t, err)
			whole, err := result.Bundle()
			check(t, err)
			if got, want := withoutTimes(t, inSteps(t, s, settings)), withoutTimes(t, whole); !reflect.DeepEqual(got, want) {
				t.Errorf("the bundles differ; the plan in steps is\n%s\nand in one run\n%s", got.Parts["plan"], want.Parts["plan"])
			}
			if result.Plan.Sites[0].NumCached == 0 {
				t.Error("nothing is cached")
			}
		})
	}
}

// The comparison of bundles would say nothing of a summary that was empty.
func TestSummaryHasWhatViewingTells(t *testing.T) {
	settings := genreSettings()
	settings.NextEpisodes = true
	for _, days := range []int{0, 14} {
		p, err := read(t, viewingStore(t, days, func(*catalog.Network) {}), settings, time.Now()).Prepare(t.Context(), nil)
		check(t, err)
		s := travel(t, p.Brief()).Summary
		if len(s.Expected) == 0 || len(s.Bookmarked) == 0 || len(s.ContinuedShares) == 0 || s.FollowsViews != (days > 0) {
			t.Errorf("with %d days of views, the summary is %+v", days, s)
		}
	}
}

func TestTheGivenTimeDecidesWhatIsOnOffer(t *testing.T) {
	end := time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)
	s := networkStore(t, smallSample(t), catalog.Network{Sites: []catalog.Site{oneServer("edge", 40e9)}},
		func(title *catalog.Title) { title.AvailableUntil = end }, func(*profiles.User) {})
	p, err := read(t, s, genreSettings(), end.Add(-time.Second)).Prepare(t.Context(), nil)
	check(t, err)
	if plan, err := p.PlanGroup(t.Context(), 0); err != nil || plan.Sites[0].NumCached == 0 {
		t.Errorf("got %+v and error %v, want the titles that were on offer then", plan, err)
	}
}

func TestLargestGroupComesFirst(t *testing.T) {
	p, err := read(t, separateSites(t), genreSettings(), time.Now()).Prepare(t.Context(), nil)
	check(t, err)
	if first := p.sites[p.groups[p.Groups()[0]].sites[0]].Name; first != "north" {
		t.Errorf("%s comes first, want north", first)
	}
}

func TestProgressGrowsWithEachGroup(t *testing.T) {
	var solving []float64
	_, err := Job{Settings: genreSettings(), Progress: func(stage string, done float64) {
		if stage == Solving {
			solving = append(solving, done)
		}
	}}.Run(t.Context(), separateSites(t))
	check(t, err)
	if solving = slices.Compact(solving); len(solving) != 4 || !slices.IsSorted(solving) || solving[3] > Progress(Storing, 0) {
		t.Errorf("while three sites were solved, progress was %v", solving)
	}
}

// A baseline that searched as hard as the plan would not end before the context does.
func TestTimeLimitEndsAnExhaustiveSearch(t *testing.T) {
	site := catalog.Site{Name: "edge", Servers: []catalog.Server{{Name: "1", Capacity: 60.2e9}, {Name: "2", Capacity: 59.7e9}}}
	s := networkStore(t, smallSample(t), catalog.Network{Sites: []catalog.Site{site}}, func(*catalog.Title) {}, func(*profiles.User) {})
	settings := genreSettings()
	usual := export(t, s, settings).Sites[0].PopularHitRate
	settings.Gap, settings.Effort, settings.TimeLimit = 0, 1e6, 0.05
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	result, err := Job{Settings: settings}.Run(ctx, s)
	check(t, err)
	if got := result.Plan.Sites[0].PopularHitRate; ctx.Err() != nil || got != usual {
		t.Errorf("the context has error %v, and the baseline a hit rate of %v; want none and %v", ctx.Err(), got, usual)
	}
}
