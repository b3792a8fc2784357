package api

import (
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/app"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/records"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func (f fixture) postRatings(body string) *httptest.ResponseRecorder {
	return f.serve(httptest.NewRequest(http.MethodPost, "/ratings", strings.NewReader(body)))
}

func (f fixture) rate(t testing.TB, user, title string) {
	decode[store.Count](t, f.postRatings(fmt.Sprintf(`{"user_id":%q,"title_id":%q,"rating":5}`, user, title)), http.StatusOK)
}

func (f fixture) ratingsPage(t testing.TB, user, query string) ratingsPage {
	return decode[ratingsPage](t, f.do(http.MethodGet, "/users/"+url.PathEscape(user)+"/ratings?"+query), http.StatusOK)
}

func recommends(a lists.Answer, title string) bool {
	return slices.ContainsFunc(a.Items, func(item lists.Item) bool { return item.TitleID == title })
}

func TestRatingShapesTheNextListAndSurvivesReopening(t *testing.T) {
	onlyOnASingleNode(t, "it closes and reopens a store of its own")
	dir := t.TempDir()
	st, err := store.Create(dir)
	check(t, err)
	staged := st.NewImport()
	sink := loaders.Sink{Title: staged.Title, Rendition: staged.Rendition, User: staged.User, Rating: staged.Rating}
	_, err = loaders.Load(t.Context(), []string{writeFiles(t, tinyFiles)}, sink, loaders.Options{})
	check(t, err)
	_, err = staged.Commit(t.Context())
	check(t, err)
	result, err := refresh.Job{Settings: tinyFixture(t).plan.Settings}.Run(t.Context(), st)
	check(t, err)
	check(t, result.Store(t.Context(), st))

	for _, reopened := range []bool{false, true} {
		svc, err := app.New(st, app.Options{})
		check(t, err)
		f := fixture{handler: New(svc, slog.New(slog.DiscardHandler), Access{})}
		if !reopened {
			if !recommends(f.recommend(t, "user=ana"), "2") || f.recommend(t, "user=new").Personalized {
				t.Fatal("the lists are wrong before any rating")
			}
			f.rate(t, "ana", "2")
			f.rate(t, "new", "5")
		}
		if got := f.recommend(t, "user=ana"); recommends(got, "2") {
			t.Errorf("reopened %t: ana got the title that she rated: %+v", reopened, got)
		}
		if got := f.recommend(t, "user=new&n=1"); !got.Personalized || !recommends(got, "4") {
			t.Errorf("reopened %t: want the only other comedy, got %+v", reopened, got)
		}
		check(t, st.Close())
		st, err = store.Open(dir)
		check(t, err)
	}
	check(t, st.Close())
}

func TestWritersSeeTheirRatingsAmongReaders(t *testing.T) {
	f := newFixture(t, plans.Defaults(), writeSample(t))
	var running sync.WaitGroup
	for writer := range 8 {
		running.Go(func() {
			user := []string{"1", "new"}[writer%2]
			for range 8 {
				title := f.recommend(t, "user="+user).Items[0].TitleID
				f.rate(t, user, title)
				if recommends(f.recommend(t, "user="+user), title) {
					t.Errorf("user %s got title %s after rating it", user, title)
				}
			}
		})
	}
	running.Wait()
}

func TestRatingsAreCountedDatedAndPaged(t *testing.T) {
	f, start := tinyFixture(t), time.Now().Unix()
	got := decode[store.Count](t, f.postRatings(`[{"user_id":"ben","title_id":"3","rating":0},
		{"user_id":"ben","title_id":"3","rating":4,"timestamp":9}, {"user_id":"ben","title_id":"1","rating":3},
		{"user_id":"ben","title_id":"5","rating":4,"timestamp":0}]`), http.StatusOK)
	if want := (store.Count{Read: 4, Added: 1, Replaced: 1, Unchanged: 1, Superseded: 1}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	first := f.ratingsPage(t, "ben", "limit=2")
	if r := first.Ratings; len(r) != 2 || r[0].Value != 3 || r[1].TitleID != "3" || r[1].Value != 0 || r[1].Time < start {
		t.Errorf("the first page is %+v", first)
	}
	for _, name := range []string{"after", "cursor", "next"} {
		if last := f.ratingsPage(t, "ben", "limit=1&"+name+"="+first.Next); len(last.Ratings) != 1 || last.Ratings[0].TitleID != "5" || last.Next != "" {
			t.Errorf("by %s the last page is %+v", name, last)
		}
	}
	if body := f.do(http.MethodGet, "/users/dee/ratings").Body.String(); body != `{"ratings":[]}` {
		t.Errorf("a user without ratings has %s", body)
	}
	for target, status := range map[string]int{"zed/ratings": 404, "ben/ratings?limit=0": 400, "ben/ratings?limit=1001": 400, "ben/ratings?limit=x": 400, "ben/ratings?after=3": 400} {
		decode[problem](t, f.do(http.MethodGet, "/users/"+target), status)
	}
}

func TestOddUserIDsInThePath(t *testing.T) {
	f := tinyFixture(t)
	for _, user := range []string{"a/b", "a+b", "a b", "a/+b", "100%", "a%2Fb", "é?#", "..", "/"} {
		f.rate(t, user, "1")
		if page := f.ratingsPage(t, user, ""); len(page.Ratings) != 1 || page.Ratings[0].UserID != user {
			t.Errorf("user %q has %+v", user, page)
		}
	}
}

func TestBadRatingRefusesItsBatch(t *testing.T) {
	const good = `{"user_id":"new","title_id":"1","rating":4},`
	f := tinyFixture(t)
	for body, field := range map[string]string{
		`[` + good + `{"user_id":"new","title_id":"99","rating":4}]`:     "[1].title_id",
		`[` + good + `{"user_id":"new","title_id":"2"}]`:                 "[1].rating",
		`[` + good + `{"user_id":7,"title_id":"2","rating":4}]`:          "[1].user_id",
		`[` + strings.Repeat(good, records.MaxRatings) + `{"rating":4}]`: "body",
		`{"user_id":"new","title_id":"2","rating":5.5}`:                  "rating",
		`{"user_id":"new","title_id":"2","rating":5,"timestamp":-1}`:     "timestamp",
		`null`: "body",
	} {
		if got := decode[problem](t, f.postRatings(body), http.StatusBadRequest); got.Field != field || !strings.HasPrefix(got.Detail, field+" ") {
			t.Errorf("%.99s: got %+v, want field %s", body, got, field)
		}
	}
	decode[problem](t, f.do(http.MethodGet, "/users/new/ratings"), http.StatusNotFound)
}
