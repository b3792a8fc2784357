package api

import (
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

func (f fixture) visit(t testing.TB, body string) lists.Answer {
	return decode[lists.Answer](t, f.post("/recommend", body), http.StatusOK)
}

func TestVisitorsLists(t *testing.T) {
	f := tinyFixture(t)
	ana := listed(f.recommend(t, "user=ana"))
	for body, want := range map[string]string{
		`{"liked_titles":["1","1"]}`:             ana,
		`{"user_id":"ana"}`:                      ana,
		`{"user_id":"ana","liked_titles":["2"]}`: "3@1080p* 4@1080p",
		`{"liked_genres":["comedy"],"n":1}`:      "5@1080p",
		`{}`:                                     listed(f.recommend(t, "user=stranger")),
	} {
		if got := f.visit(t, body); listed(got) != want || got.Personalized != (body != "{}") {
			t.Errorf("%s: got %+v, want %q", body, got, want)
		}
	}
	if got := f.visit(t, `{"liked_titles":["y","1","x","y"]}`); listed(got) != ana || !slices.Equal(got.Unknown, []string{"y", "x"}) {
		t.Errorf("got %+v, want %q and the unknown ids y and x", got, ana)
	}
	if got := f.ratingsPage(t, "ana", "").Ratings; len(got) != 1 {
		t.Errorf("a visit changed ana's ratings to %+v", got)
	}
}

func TestHybridFollowsARatingAtOnce(t *testing.T) {
	f := newFixture(t, plans.Defaults(), writeSample(t))
	if f.plan.Model != "hybrid" {
		t.Fatalf("the default model is %s", f.plan.Model)
	}
	for _, user := range []string{"1", "new"} {
		first := f.recommend(t, "user="+user).Items[0].TitleID
		// Excluding the title beforehand leaves only a change of taste to tell the lists apart.
		before := f.recommend(t, "user="+user+"&n=10&exclude="+first)
		visit := f.visit(t, fmt.Sprintf(`{"user_id":%q,"liked_titles":[%q],"n":10}`, user, first))
		f.rate(t, user, first)
		after := f.recommend(t, "user="+user+"&n=10")
		if recommends(after, first) || !after.Personalized || listed(after) == listed(before) {
			t.Errorf("user %s rated %s: the list went from %q to %q", user, first, listed(before), listed(after))
		}
		if !reflect.DeepEqual(visit, after) {
			t.Errorf("user %s: a like gave %+v, and a top rating %+v", user, visit, after)
		}
	}
}
