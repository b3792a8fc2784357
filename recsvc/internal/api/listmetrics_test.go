package api

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// served is what the metrics say of the lists so far, or what some answers should add to that.
type served struct{ cached, uncached, distortions int }

func (f fixture) served(t *testing.T) served {
	t.Helper()
	page := f.do(http.MethodGet, "/metrics").Body.String()
	read := func(series string) int {
		_, rest, _ := strings.Cut(page, "\n"+series+" ")
		text, _, _ := strings.Cut(rest, "\n")
		value, err := strconv.Atoi(text)
		check(t, err)
		return value
	}
	return served{
		cached:      read(`recsvc_recommended_items_total{cached="true"}`),
		uncached:    read(`recsvc_recommended_items_total{cached="false"}`),
		distortions: read("recsvc_recommendation_distortion_count"),
	}
}

// anyList reads the answer of every list route.
type anyList struct {
	Items      []struct{ Cached bool }
	Distortion *float64
	Rows       []anyList
}

func (s served) plus(list anyList) served {
	for _, item := range list.Items {
		if item.Cached {
			s.cached++
		} else {
			s.uncached++
		}
	}
	if list.Distortion != nil {
		s.distortions++
	}
	for _, row := range list.Rows {
		s = s.plus(row)
	}
	return s
}

// askFor sends a query string to a GET route, and a body to any other.
func (f fixture) askFor(t *testing.T, method, path, input string) anyList {
	t.Helper()
	if method == http.MethodGet {
		return decode[anyList](t, f.do(method, path+"?"+input), http.StatusOK)
	}
	return decode[anyList](t, f.serve(httptest.NewRequest(method, path, strings.NewReader(input))), http.StatusOK)
}

func routesThatGiveLists() []route {
	return slices.DeleteFunc(allRoutes(), func(r route) bool { return r.access != recommendAccess })
}

func TestEveryListRouteCountsAsServedUnlessItIsAskedForPlain(t *testing.T) {
	// Each input, by the route's id, has a place to say whether the list is to be plain.
	inputs := map[string]string{
		"recommend":           "user=ana&plain=%t",
		"recommendForVisitor": `{"liked_titles": ["1"], "plain": %t}`,
		"rerank":              `{"candidates": [{"title_id": "2", "score": 0.9}, {"title_id": "3", "score": 0.8}], "plain": %t}`,
		"related":             "title=1&user=ana&plain=%t",
		"continueWatching":    "user=ana&plain=%t",
		"trending":            "plain=%t",
		"page": `{"user_id": "ana", "n": 1, "plain": %t,
			"rows": [{"kind": "continue"}, {"kind": "recommend"}, {"kind": "trending"}, {"kind": "related", "title_id": "1"}]}`,
	}
	f := tinyFixture(t)
	play := `[{"user_id": "ana", "title_id": "5", "seconds": 600}]`
	decode[struct{}](t, f.serve(httptest.NewRequest(http.MethodPut, "/titles/5", strings.NewReader(
		`{"title": "Second Helpings", "duration_seconds": 6000, "renditions": [{"resolution": "1080p", "size_bytes": 4000000000}]}`))), http.StatusOK)
	decode[struct{}](t, f.serve(httptest.NewRequest(http.MethodPost, "/plays", strings.NewReader(play))), http.StatusOK)

	for _, r := range routesThatGiveLists() {
		t.Run(r.id, func(t *testing.T) {
			input, known := inputs[r.id]
			if !known {
				t.Fatal("this route gives a list, so it needs an input here, and must count in the metrics")
			}
			before := f.served(t)
			want := before.plus(f.askFor(t, r.method, r.path, fmt.Sprintf(input, false)))
			if want.cached+want.uncached == before.cached+before.uncached {
				t.Fatal("the list is empty, and so shows nothing")
			}
			if got := f.served(t); got != want {
				t.Fatalf("the counts went from %+v to %+v, want %+v", before, got, want)
			}
			takesPlain := r.method != http.MethodGet || slices.ContainsFunc(r.query, func(p parameter) bool { return p.name == "plain" })
			if !takesPlain {
				return
			}
			f.askFor(t, r.method, r.path, fmt.Sprintf(input, true))
			if got := f.served(t); got != want {
				t.Errorf("a plain list took the counts from %+v to %+v", want, got)
			}
		})
	}
}

func TestARowOfAPageIsCountedByItsOwnPlain(t *testing.T) {
	f := tinyFixture(t)
	for _, layout := range []string{
		`{"user_id": "ana", "rows": [{"kind": "recommend", "n": 1}, {"kind": "recommend", "n": 2, "plain": true}]}`,
		`{"user_id": "ana", "plain": true, "rows": [{"kind": "recommend", "n": 1, "plain": false}, {"kind": "recommend", "n": 2}]}`,
	} {
		want := f.served(t).plus(f.askFor(t, http.MethodPost, "/page", layout).Rows[0])
		if got := f.served(t); got != want {
			t.Errorf("%s: got %+v, want %+v", layout, got, want)
		}
	}
}

func TestAHeldBackUsersListCountsAsServed(t *testing.T) {
	settings := plans.Defaults()
	settings.Model, settings.Holdback = "genre", 0.5
	f := newFixture(t, settings, writeSample(t))
	for user := range 80 {
		before := f.served(t)
		if answer := f.recommend(t, fmt.Sprint("user=", user+1)); answer.Arm == "held_back" {
			if got := f.served(t); got.distortions != before.distortions+1 {
				t.Errorf("the counts went from %+v to %+v", before, got)
			}
			return
		}
	}
	t.Fatal("nobody is held back")
}

func TestAlertsAndGrafanaNameEveryListRoute(t *testing.T) {
	var want []string
	for _, r := range routesThatGiveLists() {
		want = append(want, r.path)
	}
	want = slices.Compact(slices.Sorted(slices.Values(want)))
	for _, name := range []string{"alerts.yml", "grafana.json"} {
		text, err := os.ReadFile("../../../docs/deploy/" + name)
		check(t, err)
		matchers := regexp.MustCompile(`route=~\\?"([^"\\]*)`).FindAllStringSubmatch(string(text), -1)
		if len(matchers) == 0 {
			t.Errorf("%s selects no routes", name)
		}
		for _, matcher := range matchers {
			if got := slices.Sorted(strings.SplitSeq(matcher[1], "|")); !slices.Equal(got, want) {
				t.Errorf("%s selects the routes %q, and those that give lists are %q", name, got, want)
			}
		}
	}
}
