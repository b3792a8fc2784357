package api

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
)

func TestUnusualResolutionChangesNoOtherList(t *testing.T) {
	settings := plans.Defaults()
	settings.Capacity = 40e9
	f := newFixture(t, settings, writeSample(t))
	answers := func() (all [][]lists.Item) {
		for _, planned := range f.plan.Sites[0].Recommendations {
			all = append(all, f.recommend(t, "exclude=odd0,odd1,odd2&user="+planned.UserID).Items)
		}
		return all
	}
	want := answers()
	for i, title := range []string{
		`"withdrawn": true, "renditions": [{"resolution": "144p", "size_bytes": 1000}]`,
		`"renditions": [{"resolution": "900p", "size_bytes": 9000000000000}]`,
		`"tenant": "newcomer", "renditions": [{"resolution": "4320p", "size_bytes": 9000000000000}]`,
	} {
		request := httptest.NewRequest(http.MethodPut, fmt.Sprintf("/titles/odd%d", i), strings.NewReader(`{"title": "Odd", "genres": [], `+title+"}"))
		request.Header.Set("Content-Type", "application/json")
		if response := f.serve(request); response.Code >= http.StatusBadRequest {
			t.Fatalf("got %d: %s", response.Code, response.Body)
		}
		if got := answers(); len(got) == 0 || !reflect.DeepEqual(got, want) {
			t.Fatalf("other lists changed with the title %s", title)
		}
	}

	replanned := f.addPlan(t, refresh.Job{Settings: settings})
	if !reflect.DeepEqual(replanned.Ladder, f.plan.Ladder) {
		t.Errorf("the next plan has the ladder %v, want %v", replanned.Ladder, f.plan.Ladder)
	}
	for _, planned := range replanned.Sites[0].Recommendations {
		for i, item := range f.recommend(t, "user="+planned.UserID).Items {
			if want := planned.Items[i]; item.TitleID != want.TitleID || item.Resolution != want.Resolution {
				t.Fatalf("user %s is served %+v, and the plan has %+v", planned.UserID, item, want)
			}
		}
	}
}
