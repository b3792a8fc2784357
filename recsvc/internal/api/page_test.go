package api

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
)

func (f fixture) postPage(body string) *httptest.ResponseRecorder {
	return f.serve(httptest.NewRequest(http.MethodPost, "/page", strings.NewReader(body)))
}

func (f fixture) page(t testing.TB, body string) lists.Page {
	t.Helper()
	return decode[lists.Page](t, f.postPage(body), http.StatusOK)
}

func TestARowsFieldsComeOverThePages(t *testing.T) {
	f := tinyFixture(t)
	for body, want := range map[string]string{
		`"n":1,"rows":[{"kind":"recommend"},{"kind":"recommend","n":2}]`:                                          "[2] [3 4]",
		`"n":1,"offset":1,"rows":[{"kind":"recommend"},{"kind":"recommend","offset":0}]`:                          "[3] [2]",
		`"n":1,"genre":["War"],"rows":[{"kind":"recommend"},{"kind":"recommend","genre":[]}]`:                     "[3] [2]",
		`"n":1,"tolerance":0.5,"plain":true,"rows":[{"kind":"recommend","plain":false}]`:                          "[3]",
		`"n":1,"tolerance":0.5,"plain":true,"rows":[{"kind":"recommend"}]`:                                        "[2]",
		`"n":1,"genre":["Drama","Comedy"],"all_genres":true,"rows":[{"kind":"recommend"}]`:                        "[4]",
		`"n":1,"genre":["Drama","Comedy"],"all_genres":true,"rows":[{"kind":"recommend","all_genres":false}]`:     "[2]",
		`"n":1,"rows":[{"kind":"related","title_id":"gone"},{"kind":"related","title_id":"2","by":"similarity"}]`: "[] [3]",
	} {
		var got []string
		for _, row := range f.page(t, `{"user_id":"ana",`+body+`}`).Rows {
			got = append(got, fmt.Sprint(titleIDs(row.Answer)))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %v, want %s", body, got, want)
		}
	}
}

func TestPageNamesTheFieldAtFault(t *testing.T) {
	f := tinyFixture(t)
	third := func(row string) string { return `{"rows":[{"kind":"continue"},{"kind":"trending"},` + row + `]}` }
	repeated := func(row string, count int) string { return `"rows":[` + strings.Repeat(row+",", count-1) + row + `]` }
	for body, field := range map[string]string{
		`{}`: "rows",
		`{` + repeated(`{"kind":"trending"}`, 33) + `}`:                                            "rows",
		`{"pin":["` + strings.Repeat("1,", 500) + `"],` + repeated(`{"kind":"trending"}`, 5) + `}`: "rows",
		`{"country":"Brazil","rows":[{"kind":"trending"}]}`:                                        "country",
		third(`{"kind":"latest"}`):                                                                 "rows[2].kind",
		third(`{"kind":"recommend","offset":-1}`):                                                  "rows[2].offset",
		third(`{"kind":"recommend","country":"Brazil"}`):                                           "rows[2].country",
		third(`{"kind":"recommend","colour":"red"}`):                                               "rows[2].colour",
		third(`{"kind":"recommend","title_id":"1"}`):                                               "rows[2].title_id",
		third(`{"kind":"related"}`):                                                                "rows[2].title_id",
		third(`{"kind":"related","title":"1","title_id":"2"}`):                                     "rows[2].title",
		third(`{"kind":"related","title":"1","by":"mood"}`):                                        "rows[2].by",
	} {
		if got := decode[problem](t, f.postPage(body), http.StatusBadRequest); got.Field != field || !strings.Contains(got.Detail, field) {
			t.Errorf("%.100s: got %+v, want the field %s", body, got, field)
		}
	}
}

func TestARowCannotLeaveTheKeysTenant(t *testing.T) {
	decode[problem](t, tenantFixture(t).as("bound", "POST", "/page", `{"rows":[{"kind":"trending","tenant":"rival"}]}`), http.StatusForbidden)
}

func TestListRoutesNameTheParametersThatTheyIgnore(t *testing.T) {
	f := tinyFixture(t)
	ignoredBy := func(method, target, body string) []string {
		return decode[lists.Answer](t, f.serve(httptest.NewRequest(method, target, strings.NewReader(body))), http.StatusOK).Ignored
	}
	unknown, want := "limit=3&&limit=4&%ff=1&"+strings.Repeat("é", 99), []string{"limit", "\uFFFD", strings.Repeat("é", 64)}
	for route, body := range map[string]string{
		"GET /recommend?user=ana&n=&": "", "GET /continue?user=ana&": "", "GET /trending?": "", "GET /related?title=1&": "",
		"POST /recommend?": `{}`, "POST /rerank?": `{"candidates":[]}`, "POST /page?": `{"rows":[{"kind":"trending"}]}`,
	} {
		method, target, _ := strings.Cut(route, " ")
		if got := ignoredBy(method, target, body); got != nil {
			t.Errorf("%s ignores %q", route, got)
		}
		if got := ignoredBy(method, target+unknown, body); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", route, got, want)
		}
	}
	if got := ignoredBy("GET", "/trending?"+strings.Join(strings.Split("abcdefghijklmopqrstuvw", ""), "&"), ""); len(got) != 16 {
		t.Errorf("got %d names, want 16", len(got))
	}
}

func TestTrendingFallsBackOnPopularity(t *testing.T) {
	f := relatedFixture(t, nil)
	result, err := refresh.Job{Settings: f.plan.Settings}.Run(t.Context(), f.store)
	check(t, err)
	bundle, err := result.Bundle()
	check(t, err)
	bundle.Parts["related"] = []byte(`{"title_ids":["1"],"successors":[[]],"trending":{"everywhere":[{"title":1,"plays":2}]}}`)
	if bundle.Check() == nil {
		t.Error("a trend that is not among the titles was accepted")
	}
	delete(bundle.Parts, "related")
	_, err = f.app.AddPlan(t.Context(), bundle)
	check(t, err)
	got := titleIDs(decode[lists.Answer](t, f.do(http.MethodGet, "/trending?n=9&plain=true&site=default"), http.StatusOK))
	if want := []string{"1", "2", "3", "4", "5", "6"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestALogOfSinglePlaysGivesFullRowsAndNextEpisodes(t *testing.T) {
	const shows, episodes, films, users = 40, 6, 8, 150
	movies, plays := "movieId,title,series,season,episode\n", "userId,movieId,timestamp\n"
	for show := range shows {
		for episode := range episodes {
			movies += fmt.Sprintf("s%de%d,An episode,Show %[1]d,1,%[2]d\n", show, episode+1)
		}
	}
	for film := range films {
		movies += fmt.Sprintf("f%d,A film,,,\n", film)
	}
	// Most shows are never played.
	showOf := func(user int) int { return user * user % 23 }
	for user := range users {
		plays += fmt.Sprintf("%d,s%de%d,%d\n", user, showOf(user), user%(episodes-1)+1, 1_700_000_000+500*user)
		if user%10 == 0 {
			plays += fmt.Sprintf("%d,f%d,1699990000\n", user, user%films)
		}
	}
	f := newFixture(t, plans.Defaults(), writeFiles(t, map[string]string{"movies.csv": movies, "plays.csv": plays}))
	for user := range users {
		next := fmt.Sprintf("s%de%d", showOf(user), user%(episodes-1)+2)
		rows := f.page(t, fmt.Sprintf(`{"user_id":"%d","n":10,"rows":[{"kind":"continue"},{"kind":"recommend"},{"kind":"trending"},
			{"kind":"related","title":"%s"},{"kind":"related","title":"%[2]s","by":"similarity"}]}`, user, next)).Rows
		if got := titleIDs(rows[0].Answer); !slices.Equal(got, []string{next}) {
			t.Fatalf("user %d continues with %v, want %s", user, got, next)
		}
		for _, row := range rows[1:] {
			if len(row.Items) != 10 || slices.ContainsFunc(row.Items, func(item lists.Item) bool { return item.Episode > 1 }) {
				t.Errorf("user %d has the %s row %v", user, row.Kind, titleIDs(row.Answer))
			}
		}
		// The renditions are drawn, and a title that lacks the device's resolution is rightly ranked lower.
		query := fmt.Sprintf("user=%d&n=3&plain=true&max_resolution=%s", user, rows[0].Items[0].Resolution)
		if got := titleIDs(f.recommend(t, query)); !slices.Contains(got, next) {
			t.Errorf("user %d is recommended %v, without %s", user, got, next)
		}
	}
}

func TestAppendPageAgreesWithEncodingJSON(t *testing.T) {
	page := tinyFixture(t).page(t, `{"user_id":"ana","rows":[{"kind":"continue","pin":["1","gone"]},{"kind":"recommend"}]}`)
	page.Ignored = []string{"<b>"}
	plain, err := json.Marshal(page)
	check(t, err)
	var got, want map[string]any
	check(t, json.Unmarshal(plain, &want))
	if tuned := appendPage(nil, page); json.Unmarshal(tuned, &got) != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("\n got %s\nwant %s", tuned, plain)
	}
}
