package refresh

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/models"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newStore returns a store with what fill imports.
func newStore(t testing.TB, fill func(*store.Import)) *store.Store {
	s, err := store.Create(t.TempDir())
	check(t, err)
	t.Cleanup(func() { check(t, s.Close()) })
	staged := s.NewImport()
	fill(staged)
	_, err = staged.Commit(t.Context())
	check(t, err)
	return s
}

func sampleStore(t testing.TB) *store.Store {
	dir := t.TempDir()
	check(t, sample.Write(t.Context(), dir, sample.Size{Users: 150, Titles: 200, Ratings: 3000}, 1))
	return newStore(t, func(im *store.Import) {
		sink := loaders.Sink{Title: im.Title, Rendition: im.Rendition, User: im.User, Rating: im.Rating}
		_, err := loaders.Load(t.Context(), []string{dir}, sink, loaders.Options{})
		check(t, err)
	})
}

func export(t testing.TB, s *store.Store, settings plans.Settings) plans.Plan {
	result, err := Job{Settings: settings}.Run(t.Context(), s)
	check(t, err)
	plan := result.Export()
	for i := range plan.Sites {
		plan.Sites[i].SolveSeconds = 0
	}
	return plan
}

func TestSameExportOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	s, settings := sampleStore(t), plans.Defaults()
	settings.Capacity, settings.Effort = 40e9, 0.1
	for _, settings.Model = range models.Names() {
		for _, settings.Policy = range joint.Policies() {
			if testing.Short() && settings.Model == plans.Defaults().Model && settings.Policy != joint.Ordered {
				continue // Training again for each policy takes a minute under the race detector.
			}
			runtime.GOMAXPROCS(1)
			one := export(t, s, settings)
			runtime.GOMAXPROCS(4)
			if four := export(t, s, settings); !reflect.DeepEqual(one, four) || len(one.Sites[0].Cached) == 0 {
				t.Errorf("%s, %s: the plans on 1 and 4 cores differ, or are empty", settings.Model, settings.Policy)
			}
		}
	}
}

// dramaLover plans one title for a user whose best, "big", does not fit the
// cache, and whose second best, "small", does.
func dramaLover(t *testing.T, user profiles.User, device catalog.Resolution) plans.SitePlan {
	renditions := func(size int64) []catalog.Rendition {
		return []catalog.Rendition{{Resolution: 480, Size: size}, {Resolution: 1080, Size: size}}
	}
	user.ID = "ana"
	s := newStore(t, func(im *store.Import) {
		check(t, errors.Join(
			im.Title(catalog.Title{ID: "seen", Name: "Seen", Genres: []string{"Drama"}, Renditions: renditions(100)}),
			im.Title(catalog.Title{ID: "big", Name: "Big", Genres: []string{"Drama"}, Renditions: renditions(100)}),
			im.Title(catalog.Title{ID: "small", Name: "Small", Genres: []string{"Drama", "War"}, Renditions: renditions(10)}),
			im.User(user),
			im.Rating(profiles.Rating{UserID: "ana", TitleID: "seen", Value: 5}),
		))
	})
	settings := plans.Defaults()
	settings.Model, settings.Count, settings.Capacity, settings.DefaultDevice = "genre", 1, 10, device
	return export(t, s, settings).Sites[0]
}

func TestUsersOwnToleranceAndDevice(t *testing.T) {
	for name, c := range map[string]struct {
		user          profiles.User
		defaultDevice catalog.Resolution
		want          plans.Item
	}{
		"the plan's tolerance": {profiles.User{}, 1080, plans.Item{TitleID: "big", Resolution: 1080, Cached: false}},
		"their own tolerance":  {profiles.User{Tolerance: new(0.35)}, 1080, plans.Item{TitleID: "small", Resolution: 1080, Cached: true}},
		"the default device":   {profiles.User{}, 720, plans.Item{TitleID: "big", Resolution: 480, Cached: false}},
		"their own device":     {profiles.User{MaxResolution: 1080}, 480, plans.Item{TitleID: "big", Resolution: 1080, Cached: false}},
	} {
		if got := dramaLover(t, c.user, c.defaultDevice).Recommendations[0].Items; len(got) != 1 || got[0] != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

// A list that is all cached gives a hit whenever it is followed.
func TestHitRateFollowsUsersOwnWeight(t *testing.T) {
	hitRate := func(weight *float64) float64 {
		return dramaLover(t, profiles.User{Tolerance: new(0.35), Weight: weight}, 1080).HitRate
	}
	unprompted, usual := hitRate(new(0.0)), plans.Defaults().DefaultWeight
	if unprompted >= 0.5 {
		t.Fatalf("at weight 0 the hit rate is %v, though the user's best titles are not cached", unprompted)
	}
	for weight, got := range map[float64]float64{1: hitRate(new(1.0)), 0.25: hitRate(new(0.25)), usual: hitRate(nil)} {
		if want := weight + (1-weight)*unprompted; !(math.Abs(got-want) < 1e-6) {
			t.Errorf("weight %v: got hit rate %v, want %v", weight, got, want)
		}
	}
}

func TestInterruptionBeforeSolvingGivesNoPlan(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	job := Job{Settings: plans.Defaults(), Progress: func(stage string, _ float64) {
		if stage == Scoring {
			cancel()
		}
	}}
	if _, err := job.Run(ctx, sampleStore(t)); !errors.Is(err, context.Canceled) {
		t.Errorf("got error %v, want %v", err, context.Canceled)
	}
}
