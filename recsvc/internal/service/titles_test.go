package service_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/holdings"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// An editor makes random title writes.
type editor struct {
	fixture
	random *rand.Rand
	users  []string
	// deleted may come back.
	deleted []catalog.Title
}

func pick[T any](random *rand.Rand, items []T) T { return items[random.IntN(len(items))] }

// edits each change a title in one way.
var edits = []func(*rand.Rand, *catalog.Title){
	func(_ *rand.Rand, t *catalog.Title) { t.Name += " II" },
	func(_ *rand.Rand, t *catalog.Title) { t.Withdrawn = !t.Withdrawn },
	func(r *rand.Rand, t *catalog.Title) {
		t.AvailableFrom = time.Date(pick(r, []int{2001, 2999}), 1, 1, 0, 0, 0, 0, time.UTC)
	},
	func(r *rand.Rand, t *catalog.Title) { t.Duration = pick(r, []int{0, 60, 90_000}) },
	func(r *rand.Rand, t *catalog.Title) { t.Tenant = pick(r, []string{"", "north", "south"}) },
	func(r *rand.Rand, t *catalog.Title) { t.MinAge = pick(r, []int{0, 12, 18}) },
	func(r *rand.Rand, t *catalog.Title) { t.Countries = pick(r, [][]string{nil, {"BR"}}) },
	func(r *rand.Rand, t *catalog.Title) {
		t.Genres = pick(r, [][]string{nil, {"drama"}, {"Comedy", "Noir"}})
	},
	func(r *rand.Rand, t *catalog.Title) {
		t.Series, t.Episode = pick(r, []string{"", "s0", "s1", "new"}), r.IntN(9)
	},
	func(r *rand.Rand, t *catalog.Title) { t.Renditions = t.Renditions[:r.IntN(len(t.Renditions)+1)] },
	func(r *rand.Rand, t *catalog.Title) { t.Renditions = catalog.SimulateRenditions(t.ID, r.Uint64()) },
	eachRendition(func(v *catalog.Rendition) { v.Size ^= 1 }),
	eachRendition(func(v *catalog.Rendition) { v.URLs = []string{fmt.Sprintf("/%d/%d.m3u8", v.Size, len(v.URLs))} }),
	eachRendition(func(v *catalog.Rendition) { v.Shared ^= 1 }),
	eachRendition(func(v *catalog.Rendition) { v.Codec = "hevc" }),
}

func eachRendition(edit func(*catalog.Rendition)) func(*rand.Rand, *catalog.Title) {
	return func(_ *rand.Rand, t *catalog.Title) {
		t.Renditions = slices.Clone(t.Renditions)
		for i := range t.Renditions {
			edit(&t.Renditions[i])
		}
	}
}

// title draws a title, and half of the time one that stands in a list.
func (e *editor) title(s *lists.Snapshot) catalog.Title {
	answer, err := s.Recommend(pick(e.random, e.users), lists.Query{})
	check(e.t, err)
	if len(answer.Items) == 0 || e.random.IntN(2) == 0 {
		return pick(e.random, s.Catalog().Titles())
	}
	title, _ := s.Catalog().Find(pick(e.random, answer.Items).TitleID)
	return s.Catalog().Titles()[title]
}

// write returns the id of the title that it wrote.
func (e *editor) write(s *lists.Snapshot) string {
	t := e.title(s)
	switch draw := e.random.IntN(20); {
	case draw == 0:
		e.deleted = append(e.deleted, t)
		e.apply(store.Change{DeleteTitle: t.ID})
		return t.ID
	case draw == 1 && len(e.deleted) > 0:
		t = pick(e.random, e.deleted)
	case draw < 8:
		// A leading 0 puts the new title just after its original, and so renumbers the rest.
		t.ID, t.Episode = pick(e.random, []string{"0", "z"})+t.ID, t.Episode+1
		if e.random.IntN(2) == 0 {
			e.apply(store.Change{PutRating: &profiles.Rating{UserID: pick(e.random, e.users), TitleID: t.ID, Value: 5}})
			e.warmAll(s)
		}
	default:
		pick(e.random, edits)(e.random, &t)
	}
	e.put(t)
	return t.ID
}

func (e *editor) warmAll(s *lists.Snapshot) {
	for _, user := range e.users {
		_, err := s.Recommend(user, lists.Query{})
		check(e.t, err)
	}
}

// describe gives a catalog series, tenants and urls, and its users two sites.
func (e *editor) describe() {
	reader := e.Store().NewReader()
	defer reader.Close()
	titles, err := reader.Titles()
	check(e.t, err)
	for i, t := range titles[:80] {
		if t.Tenant = []string{"north", "south"}[i%2]; i < 48 {
			t.Series, t.Episode, t.Duration = "s"+strconv.Itoa(i%8), 1+i/8, 3000
		}
		eachRendition(func(v *catalog.Rendition) { v.URLs = []string{"/" + t.ID + ".m3u8"} })(nil, &t)
		e.put(t)
	}
	site := func(name string) catalog.Site {
		return catalog.Site{Name: name, Servers: []catalog.Server{{Name: name, Capacity: 40e9, PublicURL: "https://" + name + ".example"}}}
	}
	e.apply(store.Change{PutNetwork: &catalog.Network{Sites: []catalog.Site{site("east"), site("west")}}})
	for i, user := range e.users[:20] {
		e.apply(store.Change{PutUser: &profiles.User{ID: user, Sites: []string{"east", "west"}[i%2:]}})
	}
}

// answers asks every route, of some users and about one title.
func answers(s *lists.Snapshot, users []string, titleID string) []string {
	all := []string{spell(s.Catalog().Titles(), nil)}
	for _, user := range users {
		all = append(all, spell(s.Recommend(user, lists.Query{})), spell(s.Recommend(user, lists.Query{Count: new(6), Genres: []string{"Drama"}})))
	}
	queries := []lists.Query{
		{Count: new(40)}, {Tenant: "north"}, {Device: 720, Codecs: []string{"h264"}}, {Country: "BR", AgeLimit: new(12)}, {Pins: []string{titleID}},
	}
	for i, q := range queries {
		user := users[i%len(users)]
		rows := []lists.RowLayout{{Kind: "continue"}, {Kind: "related", TitleID: titleID}, {Kind: "recommend"}}
		all = append(all,
			spell(s.Recommend(user, q)), spell(s.Recommend("stranger", q)), spell(s.Continue(user, q)), spell(s.Trending(user, q)),
			spell(s.RecommendVisit(lists.Visit{LikedTitles: []string{titleID}, Query: q})),
			spell(s.Related(lists.RelatedQuery{TitleID: titleID, UserID: user, Epsilon: 0.1, Query: q})),
			spell(s.Related(lists.RelatedQuery{TitleID: titleID, By: lists.Similarity, Query: q})),
			spell(s.Rerank(lists.Reranking{Candidates: []lists.Candidate{{TitleID: titleID, Score: new(1.0)}, {TitleID: "9", Score: new(0.95)}}, Query: q})),
			spell(s.Page(lists.PageLayout{UserID: user, Rows: rows, Query: q})),
		)
	}
	for _, site := range s.Plan().Sites {
		cache, _, err := holdings.ListCache(s, "", site.Site, holdings.CacheQuery{})
		all = append(all, spell(cache, err), spell(holdings.FindRoute(s, "north", site.Site, titleID)))
	}
	return all
}

func (f fixture) wantAsLoaded(when string, users []string, titleID string) {
	f.t.Helper()
	got, want := answers(f.snapshot(), users, titleID), answers(serve(f.t, f.Store(), 0).snapshot(), users, titleID)
	for i := range want {
		if got[i] != want[i] {
			f.t.Fatalf("%s, answer %d is\n%.2000s\nbut a fresh load gives\n%.2000s", when, i, got[i], want[i])
		}
	}
}

func TestTitleWritesAnswerAsAFreshLoadDoes(t *testing.T) {
	for seed, test := range []struct {
		name, model string
		files       []string
		described   bool
	}{
		{name: "hybrid", model: "hybrid"},
		{name: "hybrid with series, tenants and urls", model: "hybrid", described: true},
		{name: "genre with series, tenants and urls", model: "genre", described: true},
		{name: "simulated", model: "genre", files: []string{"movies.csv", "ratings.csv"}},
		{name: "implied", model: "hybrid", files: []string{"ratings.csv"}},
	} {
		t.Run(test.name, func(t *testing.T) {
			if testing.Short() && test.name != "genre with series, tenants and urls" {
				t.Skip("the race detector gets one case, since each takes it half a minute")
			}
			f := newFixture(t, smallSample, test.files...)
			e := editor{fixture: f, random: rand.New(rand.NewPCG(uint64(seed), 1)), users: f.userIDs()}
			if test.described {
				e.describe()
			}
			f.plan(test.model)
			const steps = 30
			kept := 0
			for step := range steps {
				before, titleID := f.warm(), ""
				for range 1 + e.random.IntN(2) {
					titleID = e.write(before)
				}
				if before.SharesDigests(f.snapshot()) {
					kept++
				}
				// Some users stay away, so that their digests fall several revisions behind.
				f.wantAsLoaded(fmt.Sprintf("after step %d", step), e.users[:5+e.random.IntN(len(e.users)-4)], titleID)
			}
			if kept < steps/5 {
				t.Errorf("only %d of %d steps kept the digests, which is too few to test them", kept, steps)
			}
		})
	}
}

func TestWhichTitleWritesKeepTheDigests(t *testing.T) {
	f := newFixture(t, smallSample)
	e := editor{fixture: f, users: f.userIDs()}
	e.describe()
	f.plan("hybrid")
	const film, pilot, thirdEpisode = 200, 0, 16
	for _, test := range []struct {
		name  string
		title int
		edit  func(*catalog.Title)
		keeps bool
	}{
		{"a name", film, func(t *catalog.Title) { t.Name = "Another" }, true},
		{"a film's withdrawal", film, func(t *catalog.Title) { t.Withdrawn = true }, true},
		{"a rule", film, func(t *catalog.Title) { t.MinAge = 16 }, true},
		{"an episode's duration", thirdEpisode, func(t *catalog.Title) { t.Duration = 90_000 }, true},
		{"a later episode's withdrawal", thirdEpisode, func(t *catalog.Title) { t.Withdrawn = true }, true},
		{"a pilot's withdrawal", pilot, func(t *catalog.Title) { t.Withdrawn = true }, false},
		{"genres", film, func(t *catalog.Title) { t.Genres = nil }, false},
		{"a first film of its genres", film, func(t *catalog.Title) { t.ID, t.Genres = "x", []string{"Noir"} }, false},
		{"a second film of its genres", film, func(t *catalog.Title) { t.ID, t.Genres = "y", []string{"Noir"} }, false},
		{"a further film of its genres", film, func(t *catalog.Title) { t.ID, t.Genres = "xx", []string{"Noir"} }, true},
		{"a new episode", thirdEpisode, func(t *catalog.Title) { t.ID, t.Episode, t.Genres = "z", 99, []string{"Noir"} }, true},
	} {
		before := f.warm()
		title := before.Catalog().Titles()[test.title]
		title.Withdrawn = false
		test.edit(&title)
		f.put(title)
		if keeps := before.SharesDigests(f.snapshot()); keeps != test.keeps {
			t.Errorf("%s: the digests are kept: %v, want %v", test.name, keeps, test.keeps)
		}
		f.wantAsLoaded("after "+test.name, e.users, title.ID)
	}
}

func TestEveryLaterAnswerReflectsATitleWrite(t *testing.T) {
	f := newFixture(t, smallSample)
	f.plan("genre")
	var writers sync.WaitGroup
	for writer := range 4 {
		writers.Go(func() {
			for round := range 30 {
				title := catalog.Title{ID: fmt.Sprintf("new %d %d", writer, round/3), Name: strconv.Itoa(round)}
				_, err := f.Apply(t.Context(), store.Change{PutTitle: &title})
				if err == nil && writer == 0 {
					err = f.Reload()
				}
				s, unserved := f.Snapshot()
				if err != nil || unserved != nil {
					t.Error(err, unserved)
					return
				}
				if number, ok := s.Catalog().Find(title.ID); !ok || s.Catalog().Titles()[number].Name != title.Name {
					t.Errorf("the write of %q in round %d is not in service", title.ID, round)
				}
			}
		})
	}
	writers.Wait()
	f.wantAsLoaded("after all writes", f.userIDs(), "1")
}

func TestTitlesComeIntoServiceWithoutARequest(t *testing.T) {
	f := newFixture(t, smallSample)
	f.plan("genre")
	reloaded := f.Reloaded()
	f.put(catalog.Title{ID: "new", Name: "New"})
	select {
	case <-reloaded:
	case <-time.After(time.Minute):
		t.Fatal("the title is still pending")
	}
}
