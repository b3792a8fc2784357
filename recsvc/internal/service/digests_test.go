package service_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// wantAsScored holds each user's lists from their digest to those from their whole taste.
func wantAsScored(t *testing.T, s *lists.Snapshot, users []string) {
	t.Helper()
	queries := []lists.Query{
		{}, {Count: new(6)}, {Count: new(50)}, {Offset: new(3)}, {Device: 480}, {Tolerance: new(0.5)}, {Plain: true},
		{Genres: []string{"Drama"}}, {Genres: []string{"Comedy", "Horror"}, Device: 720}, {Tenant: "north"}, {Site: "east,west"},
		{Exclude: []string{"1", "2", "3"}}, {Pins: []string{"100"}},
	}
	for _, user := range users {
		for i, q := range queries {
			answer, err := s.Recommend(user, q)
			check(t, err)
			if got, want := spell(answer, nil), spell(s.RecommendVisit(lists.Visit{UserID: user, Query: q})); got != want {
				t.Fatalf("user %s, query %d: the digest gives\n%s\nbut the whole taste gives\n%s", user, i, got, want)
			}
		}
	}
}

func TestDigests(t *testing.T) {
	f := newFixture(t, smallSample)
	users := f.userIDs()
	(&editor{fixture: f, users: users}).describe()
	f.plan("hybrid")

	t.Run("warming stops when it is not wanted, and else reaches everyone", func(t *testing.T) {
		s := f.snapshot()
		check(t, s.Warm(t.Context(), func() bool { return false }))
		if memory := s.Memory(); memory.Warm || memory.Users != 0 {
			t.Errorf("got %+v from warming that was not wanted", memory)
		}
		if memory := f.warm().Memory(); !memory.Warm || memory.Users != len(users) {
			t.Errorf("got %+v, want all %d users", memory, len(users))
		}
		wantAsScored(t, s, users)
	})

	t.Run("a write drops only its user", func(t *testing.T) {
		before, err := f.warm().Recommend(users[0], lists.Query{})
		check(t, err)
		f.apply(store.Change{PutRating: &profiles.Rating{UserID: users[0], TitleID: before.Items[0].TitleID, Value: 1}})
		if got := f.snapshot().Memory().Users; got != len(users)-1 {
			t.Errorf("%d of %d users are still in memory", got, len(users))
		}
		if spell(f.snapshot().Recommend(users[0], lists.Query{})) == spell(before, nil) {
			t.Error("the list is that from before the rating")
		}
		wantAsScored(t, f.snapshot(), users[:1])
	})

	t.Run("an import drops only its users, and has them warmed again", func(t *testing.T) {
		f.warm()
		dir := t.TempDir()
		for name, text := range map[string]string{
			"ratings.csv": "userId,movieId,rating\n" + users[1] + ",298,5\n",
			"plays.csv":   "userId,movieId,timestamp,seconds\n" + users[2] + ",297,1700000000,5000\n",
			"users.csv":   "userId,max_resolution\n" + users[3] + ",360\n",
		} {
			check(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
		}
		_, err := f.Import(t.Context(), []string{dir}, loaders.Options{})
		check(t, err)
		if memory := f.snapshot().Memory(); memory.Warm || memory.Users != len(users)-3 {
			t.Errorf("got %+v, want all but 3 of %d users, and more to warm", memory, len(users))
		}
		if memory := f.warm().Memory(); !memory.Warm || memory.Users != len(users) {
			t.Errorf("got %+v after warming, want all %d users", memory, len(users))
		}
		f.wantAsLoaded("after an import", users[:5], "298")
	})

	t.Run("they serve each stage of a fill", func(t *testing.T) {
		warm := f.warm()
		for _, share := range []uint64{0, 30, 100} {
			s := warm.Holding(func(name string) *roaring.Bitmap {
				site, _ := warm.Plan().Site(name)
				planned := site.Renditions(warm.Catalog())
				return roaring.BitmapOf(planned.ToArray()[:planned.GetCardinality()*share/100]...)
			})
			if !s.SharesDigests(warm) {
				t.Errorf("a fill that is %d%% done starts the digests anew", share)
			}
			wantAsScored(t, s, users)
		}
	})

	t.Run("little memory changes no answer", func(t *testing.T) {
		const budget = 8000
		s := serve(t, f.Store(), budget).warm()
		wantAsScored(t, s, users)
		if memory := s.Memory(); !memory.Warm || memory.Users >= len(users) {
			t.Errorf("got %+v in %d bytes", memory, budget)
		}
	})
}

func TestWhichOtherWritesKeepTheDigests(t *testing.T) {
	f := newFixture(t, smallSample)
	users := f.userIDs()
	(&editor{fixture: f, users: users}).describe()
	f.plan("hybrid")
	importFile := func(name, text string) func() {
		return func() {
			path := filepath.Join(t.TempDir(), name)
			check(t, os.WriteFile(path, []byte(text), 0o600))
			_, err := f.Import(t.Context(), []string{path}, loaders.Options{})
			check(t, err)
		}
	}
	apply := func(change store.Change) func() { return func() { f.apply(change) } }
	rating := importFile("ratings.csv", fmt.Sprintf("userId,movieId,rating\n%s,299,5\n", users[0]))
	moved := catalog.Site{Name: "east", Servers: []catalog.Server{{Name: "east", Capacity: 40e9, PublicURL: "https://moved.example"}}}
	for _, test := range []struct {
		name  string
		write func()
		keeps bool
	}{
		{"dropping no plays", apply(store.Change{DropPlaysBefore: 1}), true},
		{"dropping all plays", apply(store.Change{DropPlaysBefore: 1 << 40}), false},
		{"new addresses", apply(store.Change{PutNetwork: &catalog.Network{Sites: []catalog.Site{moved}}}), true},
		{"an imported rating", rating, true},
		{"the same import again", rating, true},
		{"an imported title", importFile("movies.csv", "movieId,title,genres\n299,Another,Noir\n"), false},
	} {
		before := f.warm()
		test.write()
		if keeps := before.SharesDigests(f.snapshot()); keeps != test.keeps {
			t.Errorf("%s: the digests are kept: %v, want %v", test.name, keeps, test.keeps)
		}
		f.wantAsLoaded("after "+test.name, users, "299")
	}
}
