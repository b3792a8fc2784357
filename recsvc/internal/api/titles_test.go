package api

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/records"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
)

func (f fixture) put(target, body string) *httptest.ResponseRecorder {
	return f.serve(httptest.NewRequest(http.MethodPut, target, strings.NewReader(body)))
}

func (f fixture) remove(t testing.TB, target string) {
	t.Helper()
	if response := f.do(http.MethodDelete, target); response.Code != http.StatusNoContent {
		t.Fatalf("deleting %s: got %d %s", target, response.Code, response.Body)
	}
	decode[problem](t, f.do(http.MethodGet, target), http.StatusNotFound)
	decode[problem](t, f.do(http.MethodDelete, target), http.StatusNotFound)
}

// editTitle reads a title, changes it and sends it back.
func (f fixture) editTitle(t testing.TB, id string, edit func(*records.Title)) records.Title {
	title := decode[records.Title](t, f.do(http.MethodGet, "/titles/"+id), http.StatusOK)
	edit(&title)
	body, err := json.Marshal(title)
	check(t, err)
	return decode[records.Title](t, f.put("/titles/"+id, string(body)), http.StatusOK)
}

// wantOffered asks for a title in every way that there is.
func (f fixture) wantOffered(t *testing.T, title string, want bool) {
	t.Helper()
	for way, answer := range map[string]lists.Answer{
		"usual":    f.recommend(t, "user=ana"),
		"exclude":  f.recommend(t, "user=ana&n=9&exclude=6"),
		"genre":    f.recommend(t, "user=ana&genre=War"),
		"stranger": f.recommend(t, "user=nobody"),
		"visit":    f.visit(t, `{"liked_genres": ["War"]}`),
		"rerank":   decode[lists.Answer](t, f.post("/rerank", `{"candidates": [{"title_id": "`+title+`", "score": 1}]}`), http.StatusOK),
	} {
		if recommends(answer, title) != want {
			t.Errorf("%s: title %s offered is not %t: %+v", way, title, want, answer.Items)
		}
	}
}

func TestUnavailableTitleLeavesEveryAnswer(t *testing.T) {
	for _, policy := range joint.Policies() {
		t.Run(fmt.Sprint(policy), func(t *testing.T) {
			settings := plans.Defaults()
			settings.Policy, settings.Capacity, settings.Count = policy, 1e9, 9
			f := newFixture(t, settings, writeFiles(t, tinyFiles))
			for _, edit := range []func(*records.Title){
				func(title *records.Title) { title.Withdrawn = true },
				func(title *records.Title) { title.AvailableFrom = time.Now().Add(time.Hour) },
				func(title *records.Title) { title.AvailableUntil = time.Now() },
			} {
				f.wantOffered(t, "3", true)
				if f.editTitle(t, "3", edit).Available {
					t.Error("the title is marked as available")
				}
				f.wantOffered(t, "3", false)
				f.editTitle(t, "3", func(title *records.Title) {
					title.Withdrawn, title.AvailableFrom, title.AvailableUntil = false, time.Time{}, time.Time{}
				})
			}
			f.remove(t, "/titles/3")
			f.wantOffered(t, "3", false)
		})
	}
}

func TestDatePassesWithNoWrite(t *testing.T) {
	onlyOnASingleNode(t, "the test's own clock does not reach NATS")
	synctest.Test(t, func(t *testing.T) {
		f, date := tinyFixture(t), time.Now().Add(time.Second)
		f.editTitle(t, "3", func(title *records.Title) { title.AvailableUntil = date })
		f.editTitle(t, "4", func(title *records.Title) { title.AvailableFrom = date })
		time.Sleep(time.Until(date) - time.Nanosecond)
		if a := f.recommend(t, "user=ana"); !recommends(a, "3") || recommends(a, "4") {
			t.Errorf("before the date: %+v", a.Items)
		}
		time.Sleep(time.Nanosecond)
		if a := f.recommend(t, "user=ana"); recommends(a, "3") || !recommends(a, "4") {
			t.Errorf("at the date: %+v", a.Items)
		}
	})
}

func TestWithdrawnTitlesAreNotPlanned(t *testing.T) {
	f := tinyFixture(t)
	for _, id := range []string{"3", "1", "2", "4", "5", "6"} {
		f.editTitle(t, id, func(title *records.Title) { title.Withdrawn = true })
		result, err := refresh.Job{Settings: f.plan.Settings}.Run(t.Context(), f.store)
		check(t, err)
		site := result.Export().Sites[0]
		if len(site.Cached) > 0 {
			t.Errorf("the site holds %v", site.Cached)
		}
		for _, list := range site.Recommendations {
			if slices.ContainsFunc(list.Items, func(item plans.Item) bool { return item.TitleID == id }) {
				t.Errorf("title %s is in the list of %s", id, list.UserID)
			}
		}
	}
}

func TestEachOfConcurrentTitleWritesIsInServiceWhenAcknowledged(t *testing.T) {
	f := tinyFixture(t)
	var writers sync.WaitGroup
	for i := range 16 {
		writers.Go(func() {
			id := fmt.Sprint("new", i)
			status := f.put("/titles/"+id, `{"title": "New", "genres": ["Drama"], "renditions": [{"resolution": "480p", "size_bytes": 1}]}`).Code
			var answer lists.Answer
			err := json.Unmarshal(f.do(http.MethodGet, "/recommend?user=ana&n=99").Body.Bytes(), &answer)
			if status != http.StatusCreated || err != nil || !recommends(answer, id) {
				t.Errorf("%s: got %d, and then %v, %v", id, status, answer.Items, err)
			}
		})
	}
	writers.Wait()
}

func TestTitlesArePagedAndSearched(t *testing.T) {
	f := tinyFixture(t)
	decode[records.Title](t, f.put("/titles/a%2Fb+c", `{"title": "Long Harbour"}`), http.StatusCreated)
	for search, want := range map[string][]string{
		"": {"1", "2", "3", "4", "5", "6", "a/b+c"}, "HARBOUR": {"1", "a/b+c"}, "harbour+long": {"a/b+c"}, "TR%C3%8A": {"3"}, "5": {"5"}, "zz": nil,
	} {
		var got []string
		for next, more := "", true; more; more = next != "" {
			page := decode[titlesPage](t, f.do(http.MethodGet, "/titles?limit=2&q="+search+"&after="+next), http.StatusOK)
			for _, title := range page.Titles {
				got = append(got, title.ID)
			}
			next = page.Next
		}
		if !slices.Equal(got, want) {
			t.Errorf("q=%s: got %v, want %v", search, got, want)
		}
	}
}

func TestSimulatedDataIsMarkedAndNeverStored(t *testing.T) {
	f := newFixture(t, plans.Defaults(), writeFiles(t, map[string]string{"movies.csv": tinyFiles["movies.csv"], "ratings.csv": tinyFiles["ratings.csv"]}))
	var before records.Title
	after := f.editTitle(t, "3", func(title *records.Title) { before = *title })
	if !before.Simulated || len(before.Renditions) == 0 || !reflect.DeepEqual(before, after) {
		t.Errorf("got %+v, and after sending it back %+v", before, after)
	}
	if u := decode[records.User](t, f.do(http.MethodGet, "/users/ana"), http.StatusOK); !u.Effective.Simulated || u.MaxResolution != 0 {
		t.Errorf("got %+v with %+v", u, u.Effective)
	}
}

func TestCountriesAreStoredInCapitals(t *testing.T) {
	f := tinyFixture(t)
	f.put("/titles/3", `{"title": "x", "countries": ["pt", "na", "PT"]}`)
	if got := decode[records.Title](t, f.do(http.MethodGet, "/titles/3"), http.StatusOK); strings.Join(got.Countries, "|") != "NA|PT" {
		t.Errorf("got %+v", got)
	}
	f.put("/users/ana", `{"country": "br", "age_limit": 0}`)
	u := decode[records.User](t, f.do(http.MethodGet, "/users/ana"), http.StatusOK)
	if u.Country != "BR" || u.Effective.Country != "BR" || u.Effective.AgeLimit == nil || *u.Effective.AgeLimit != 0 {
		t.Errorf("got %+v with %+v", u, u.Effective)
	}
}

func TestBadPutNamesItsField(t *testing.T) {
	f := tinyFixture(t)
	for _, c := range []struct{ target, body, field string }{
		{"/titles/3", `{"withdrawn": true}`, "title"},
		{"/titles/3", `{"title_id": "4", "title": "x"}`, "title_id"},
		{"/titles/3", `{"title": "x", "renditions": [{"resolution": "480p"}]}`, "size_bytes"},
		{"/titles/3", `{"title": "x", "simulated": true, "renditions": [{"resolution": "480p", "size_bytes": 1}]}`, "simulated"},
		{"/titles/3", `{"title": "x", "available_from": "soon"}`, "available_from"},
		{"/titles/3", `{"title": "x", "available_from": "2030-01-01T00:00:00Z", "available_until": "2030-01-01T00:00:00Z"}`, "available_until"},
		{"/titles/3", `{"title": "` + strings.Repeat("x", 300<<10) + `"}`, "body"},
		{"/titles/3", `{"title": "x", "countries": ["BR", "Brazil"]}`, "countries"},
		{"/titles/3", `{"title": "x", "min_age": -1}`, "min_age"},
		{"/titles/3", `{"title": "x", "series": "Dark", "episode": -1}`, "episode"},
		{"/users/ana", `{"country": "XX"}`, "country"},
		{"/users/ana", `{"age_limit": -1}`, "age_limit"},
		{"/users/ana", `null`, "body"},
		{"/users/ana", `{"tolerance": 1}`, "tolerance"},
		{"/users/ana/ratings/2", `{}`, "rating"},
		{"/users/ana/ratings/2", `{"rating": 1, "user_id": "ben"}`, "user_id"},
	} {
		if got := decode[problem](t, f.put(c.target, c.body), http.StatusBadRequest); got.Field != c.field {
			t.Errorf("%s %.80s: got %+v, want field %s", c.target, c.body, got, c.field)
		}
	}
}
