package profiles_test

import (
	"cmp"
	"slices"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
)

// loadMovieLens returns a ranker by genre, and the users in the order of their ids.
func loadMovieLens(t testing.TB) (*profiles.Ranker, []viewer) {
	t.Helper()
	var (
		titles     []catalog.Title
		users      []profiles.User
		renditions = map[string][]catalog.Rendition{}
		ratings    = map[string][]profiles.Rating{}
	)
	_, err := loaders.Load(t.Context(), catalogtest.Data(t), loaders.Sink{
		Title:     func(title catalog.Title) error { titles = append(titles, title); return nil },
		Rendition: func(id string, r catalog.Rendition) error { renditions[id] = append(renditions[id], r); return nil },
		User:      func(u profiles.User) error { users = append(users, u); return nil },
		Rating:    func(r profiles.Rating) error { ratings[r.UserID] = append(ratings[r.UserID], r); return nil },
	}, loaders.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for i := range titles {
		titles[i].Renditions = renditions[titles[i].ID]
	}
	c, err := catalog.New(titles)
	if err != nil {
		t.Fatal(err)
	}

	slices.SortFunc(users, func(a, b profiles.User) int { return catalog.CompareIDs(a.ID, b.ID) })
	viewers := make([]viewer, len(users))
	for i, u := range users {
		var history profiles.History
		for _, r := range ratings[u.ID] {
			title, _ := c.Find(r.TitleID)
			history = append(history, profiles.Rated{Title: int32(title), Value: r.Value})
		}
		slices.SortFunc(history, func(a, b profiles.Rated) int { return cmp.Compare(a.Title, b.Title) })
		viewers[i] = viewer{profiles.Profile{Ratings: history}, profiles.Query{Device: u.MaxResolution, Count: 3, Tolerance: 0.1}}
	}
	return profiles.NewRanker(c, profiles.NewGenreModel(c), nil), viewers
}

// The figures come from a separate NumPy program.
func TestWindowsOnMovieLens(t *testing.T) {
	ranker, viewers := loadMovieLens(t)
	offers := ranker.Offers()
	for _, want := range []struct {
		tolerance float64
		entries   int
		titles    []int // in the windows of the first users
	}{
		{0.01, 64_377, []int{4, 6, 12, 209, 15}},
		{0.1, 192_407, []int{23, 527, 85, 345, 561}},
	} {
		entries, titles := 0, []int{}
		for _, v := range viewers {
			v.query.Tolerance, v.query.IncludeSeen = want.tolerance, true
			renditions, count := expand(offers, windowOf(ranker, v).AppendOffers(nil))
			entries, titles = entries+len(renditions), append(titles, count)
		}
		if titles = titles[:len(want.titles)]; entries != want.entries || !slices.Equal(titles, want.titles) {
			t.Errorf("tolerance %v: %d entries and %v titles, want %d and %v", want.tolerance, entries, titles, want.entries, want.titles)
		}
	}
}

func BenchmarkScore(b *testing.B) {
	ranker, viewers := loadMovieLens(b)
	var taste profiles.Taste
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		ranker.Score(viewers[i%len(viewers)].profile, &taste)
	}
}

func BenchmarkWindow(b *testing.B) {
	ranker, viewers := loadMovieLens(b)
	tastes := make([]profiles.Taste, len(viewers))
	for i, v := range viewers {
		ranker.Score(v.profile, &tastes[i])
	}
	b.ReportAllocs()
	for i := 0; b.Loop(); i = (i + 1) % len(viewers) {
		ranker.Window(&tastes[i], viewers[i].query)
	}
}

// BenchmarkList caches one rendition in a hundred.
func BenchmarkList(b *testing.B) {
	ranker, viewers := loadMovieLens(b)
	cached := roaring.New()
	for r := 0; r < ranker.Catalog().NumRenditions(); r += 100 {
		cached.AddInt(r)
	}
	cache, windows := ranker.Cache(cached), make([]*profiles.Window, len(viewers))
	for i, v := range viewers {
		windows[i] = windowOf(ranker, v)
	}
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		windows[i%len(windows)].List(cache)
	}
}
