package api

import (
	"math"
	"net/http"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/listid"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/models"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// listed writes an answer's items as "2@1080p 3@1080p*", with a star for those that are cached.
func listed(a lists.Answer) string {
	var items []string
	for _, item := range a.Items {
		text := item.TitleID + "@" + item.Resolution.String()
		if item.Cached {
			text += "*"
		}
		items = append(items, text)
	}
	return strings.Join(items, " ")
}

func TestRecommendAnswer(t *testing.T) {
	got := tinyFixture(t).recommend(t, "user=ana&n=1&tolerance=0.4")
	want := lists.Answer{UserID: "ana", Site: "default", Plan: "1", Distortion: got.Distortion, Personalized: true, Items: []lists.Item{
		{TitleID: "3", Title: "Trêve", Genres: []string{"Drama", "War"}, Resolution: 1080, Score: got.Items[0].Score, Cached: true},
	}}
	want.Tracking = lists.Tracking{ListID: got.ListID, Arm: dataset.Treated}
	if _, ours := listid.Parse(got.ListID); !ours {
		t.Errorf("the list's id is %q", got.ListID)
	}
	// The cosine of (1, 0) and (1, 1) is 1/√2, and that of the best title is 1.
	if !reflect.DeepEqual(got, want) || got.Items[0].Score <= 0 || math.Abs(got.Distortion-(1-1/math.Sqrt2)) > 1e-6 {
		t.Errorf("got %+v, want %+v with a distortion of 1 - 1/√2", got, want)
	}
}

func TestRecommendParameters(t *testing.T) {
	f := tinyFixture(t)
	const usual = "3@1080p* 2@1080p 4@1080p" // What is cached comes first.
	for query, want := range map[string]string{
		"user=ana":                            usual,
		"user=%61na&n=&genre=&utm_source=x":   usual,
		"user=ana&site=default":               usual,
		"user=ana&max_resolution=4K":          usual,
		"user=ana&max_resolution=720p":        "3@480p* 2@480p 4@480p",
		"user=ana&max_resolution=240p":        "",
		"user=ana&n=500":                      usual,
		"user=ana&n=1":                        "2@1080p",
		"user=ana&n=1&tolerance=0.2":          "2@1080p",
		"user=ana&n=1&tolerance=0.4":          "3@1080p*",
		"user=cy&n=1":                         "3@1080p*",
		"user=cy&n=1&tolerance=0":             "2@1080p",
		"user=ana&genre=war":                  "3@1080p* 4@1080p",
		"user=ana&genre=Comedy":               "4@1080p",
		"user=ana&genre=War,Comedy":           "3@1080p* 4@1080p",
		"user=ana&genre=War&genre=Comedy":     "3@1080p* 4@1080p",
		"user=ana&n=1&exclude=2,+3,unheardof": "4@1080p",
		"user=ana&exclude=2,3&exclude=4,5,6":  "",
	} {
		if got := f.recommend(t, query); listed(got) != want || got.Items == nil {
			t.Errorf("%s: got %q, want %q", query, listed(got), want)
		}
	}
}

func TestUserWithoutRatingsGetsPopularTitles(t *testing.T) {
	f := tinyFixture(t)
	for query, want := range map[string]string{
		"user=stranger":                         "1@1080p 5@1080p 2@1080p",
		"user=stranger&n=2&max_resolution=480p": "1@480p 2@480p",
		"user=dee&n=2":                          "1@480p 2@480p",
		// Title 1 has three of the four ratings, and the cached title 3 has none.
		"user=stranger&tolerance=0.8": "3@1080p* 1@1080p 5@1080p",
	} {
		if got := f.recommend(t, query); listed(got) != want || got.Personalized {
			t.Errorf("%s: got %q, personalized %v; want %q", query, listed(got), got.Personalized, want)
		}
	}
}

func TestBadParameterIsNamed(t *testing.T) {
	f := tinyFixture(t)
	for field, values := range map[string][]string{
		"user":           {"", "%zz", "a%0Ab", "%FF", strings.Repeat("a", 257)},
		"n":              {"0", "-1", "501", "1.5", "three"},
		"tolerance":      {"1", "-0.1", "NaN", "Inf", "some"},
		"max_resolution": {"huge", "0"},
		"genre":          {"Western"},
		"site":           {"lisbon"},
	} {
		for _, value := range values {
			got := decode[problem](t, f.do(http.MethodGet, "/recommend?user=ana&"+field+"="+value), http.StatusBadRequest)
			want := problem{Type: "about:blank", Title: "Bad Request", Status: http.StatusBadRequest, Detail: got.Detail, Field: field}
			if got != want || !strings.HasPrefix(got.Detail, field) {
				t.Errorf("%s=%s: got %+v", field, value, got)
			}
		}
	}
}

func TestWrongRouteOrMethod(t *testing.T) {
	f := tinyFixture(t)
	decode[problem](t, f.do(http.MethodGet, "/nowhere"), http.StatusNotFound)
	response := f.do(http.MethodDelete, "/recommend?user=ana")
	decode[problem](t, response, http.StatusMethodNotAllowed)
	if allow := response.Header().Get("Allow"); !strings.Contains(allow, http.MethodGet) {
		t.Errorf("got Allow %q, want GET in it", allow)
	}
}

func TestAnswersAreTheExportedLists(t *testing.T) {
	dir := writeSample(t)
	for name, c := range map[string]struct {
		paths       []string
		includeSeen bool
	}{
		"imported":  {[]string{dir}, false},
		"with seen": {[]string{dir}, true},
		"simulated": {[]string{filepath.Join(dir, "movies.csv"), filepath.Join(dir, "ratings.csv")}, false},
		"tiny":      {[]string{writeFiles(t, tinyFiles)}, false},
	} {
		for _, model := range models.Names() {
			t.Run(name+"/"+model, func(t *testing.T) {
				settings := plans.Defaults()
				settings.Model, settings.Capacity, settings.IncludeSeen, settings.Effort = model, 20e9, c.includeSeen, 0.1
				f := newFixture(t, settings, c.paths...)
				lists := f.plan.Sites[0].Recommendations
				if len(lists) == 0 {
					t.Fatal("the export has no lists")
				}
				for _, want := range lists {
					var got []plans.Item
					for _, item := range f.recommend(t, "user="+want.UserID).Items {
						got = append(got, plans.Item{TitleID: item.TitleID, Resolution: item.Resolution, Cached: item.Cached})
					}
					if !slices.Equal(got, want.Items) {
						t.Errorf("user %s: got %v, want %v", want.UserID, got, want.Items)
					}
				}
			})
		}
	}
}
