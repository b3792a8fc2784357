package api

import (
	"fmt"
	"maps"
	"net/http"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
)

// relatedFixture has title 1 followed by 2 twice, and by 3 and 5 once each. Only title 3 fits the cache.
func relatedFixture(t *testing.T, more map[string]string) fixture {
	files := maps.Clone(tinyFiles)
	files["ratings.csv"] = "userId,movieId,rating,timestamp\nana,1,5,1\nana,2,4,2\nana,3,3,2\nana,4,2,3\ncy,1,1,1\ncy,2,5,2\ncy,5,5,2\ncy,6,5,1\n"
	maps.Copy(files, more)
	settings := plans.Defaults()
	settings.Model, settings.Capacity, settings.DefaultDevice = "genre", 1e9, 1080
	return newFixture(t, settings, writeFiles(t, files))
}

func (f fixture) related(t *testing.T, query string) lists.Related {
	t.Helper()
	return decode[lists.Related](t, f.do(http.MethodGet, "/related?"+query), http.StatusOK)
}

func (f fixture) wantRelated(t *testing.T, query, want string) {
	t.Helper()
	var got []string
	for _, item := range f.related(t, query).Items {
		got = append(got, fmt.Sprintf("%s@%s %.3f>%.3f %t", item.TitleID, item.Resolution, item.Probability, item.ShapedProbability, item.Cached))
	}
	if got := strings.Join(got, ", "); got != want {
		t.Errorf("%s: got %q, want %q", query, got, want)
	}
}

func TestRelatedIsShapedTowardThePlan(t *testing.T) {
	f := relatedFixture(t, nil)
	f.wantRelated(t, "title=1", "2@1080p 0.500>0.450 false, 3@1080p 0.250>0.325 true, 5@1080p 0.250>0.225 false")
	f.wantRelated(t, "title=1&epsilon=0&n=1", "2@1080p 0.500>0.500 false")
	f.wantRelated(t, "title=1&epsilon=0.4&n=1", "3@1080p 0.250>0.550 true")
	f.wantRelated(t, "title=1&max_resolution=480p&exclude=3", "2@480p 1.000>1.000 false")
	f.wantRelated(t, "title=1&max_resolution=240p", "")
	if got := f.related(t, "title=2&epsilon=0"); got.CoWatched || got.Items[0].TitleID != "1" {
		t.Errorf("a title without successors got %+v", got)
	}
}

func TestRelatedIsShapedTowardAReactiveSitesHits(t *testing.T) {
	// Eve has seen nothing, so that every title is requested at 1080p.
	f := relatedFixture(t, map[string]string{
		"sites.yaml": "sites:\n  - {name: edge, reactive: lru, servers: [{name: a, capacity: 6GB}]}\n",
		"users.csv":  tinyFiles["users.csv"] + "eve,1080p,\n",
	})
	var before, after float64
	for _, item := range f.related(t, "title=1&site=edge&epsilon=0.5").Items {
		if item.Cached || item.HitProbability <= 0 || item.HitProbability >= 1 {
			t.Errorf("got %+v", item)
		}
		before, after = before+item.Probability*item.HitProbability, after+item.ShapedProbability*item.HitProbability
	}
	if after <= before {
		t.Errorf("shaping took the chance of a hit from %v to %v", before, after)
	}
}

func TestRelatedKeepsToTheTenantAndTheOffer(t *testing.T) {
	f := relatedFixture(t, map[string]string{
		"movies.csv": "movieId,title,genres,tenant,withdrawn\n1,A,Drama,red,\n2,B,Drama,red,true\n3,C,Drama,blue,\n4,D,Drama,red,\n5,E,Drama,red,\n6,F,Drama,red,\n",
	})
	f.wantRelated(t, "title=1&tenant=red", "5@1080p 1.000>1.000 false")
	decode[struct{}](t, f.do(http.MethodGet, "/related?title=1&tenant=blue"), http.StatusNotFound)
}

func TestRelatedServesAPlanWithoutCoWatching(t *testing.T) {
	f := relatedFixture(t, nil)
	result, err := refresh.Job{Settings: f.plan.Settings}.Run(t.Context(), f.store)
	check(t, err)
	bundle, err := result.Bundle()
	check(t, err)
	check(t, bundle.Check())
	bundle.Parts["related"] = []byte(`{"title_ids":["1"],"successors":[[[7,1]]]}`)
	if bundle.Check() == nil {
		t.Error("a successor that is not among the titles was accepted")
	}
	delete(bundle.Parts, "related")
	_, err = f.app.AddPlan(t.Context(), bundle)
	check(t, err)
	if got := f.related(t, "title=1&epsilon=0"); got.CoWatched || got.Items[0].TitleID != "2" {
		t.Errorf("got %+v, want popular titles", got)
	}
}

func TestRelatedRefusesBadRequests(t *testing.T) {
	f := relatedFixture(t, nil)
	decode[struct{}](t, f.do(http.MethodGet, "/related?title=99"), http.StatusNotFound)
	for _, query := range []string{"", "title=%zz", "title=1&epsilon=1.1", "title=1&epsilon=NaN", "title=1&epsilon=x", "title=1&n=0", "title=1&site=x", "title=1&tenant=x"} {
		decode[struct{}](t, f.do(http.MethodGet, "/related?"+query), http.StatusBadRequest)
	}
}
