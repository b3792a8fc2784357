package api

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/records"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func TestViewsAreDeletedByTitleOrDay(t *testing.T) {
	f := tenantFixture(t)
	for _, title := range []string{"a1", "c3", "b-rival", "unknown"} {
		for _, day := range []string{"2024-12-30", "2024-12-31"} {
			row := fmt.Sprintf(`{"title_id":%q,"date":%q,"region":"south","views":3}`, title, day)
			decode[store.Count](t, f.as("free", "POST", "/views", row), http.StatusOK)
		}
	}
	for query, field := range map[string]string{
		"":                                "title",
		"title=a1&day=2024-12-31":         "query",
		"title=&date=2024-12-31":          "title",
		"title=a1&title=c3":               "title",
		"title=a1&date=31/12/2024":        "date",
		"title=a1&to=1970-01-01":          "to",
		"date=2024-12-31&from=2024-12-01": "date",
		"from=2024-12-31&to=2024-12-01":   "to",
	} {
		if got := decode[problem](t, f.as("free", "DELETE", "/views?"+query, ""), http.StatusBadRequest); got.Field != field {
			t.Errorf("%s: got %+v, want the field %s", query, got, field)
		}
	}
	for _, step := range []struct {
		key, query string
		deleted    int
	}{
		{key: "bound", query: "title=b-rival", deleted: 0},
		{key: "bound", query: "date=2024-12-31", deleted: 2},
		{key: "free", query: "title=unknown", deleted: 2},
		{key: "free", query: "from=2024-12-31", deleted: 1},
		{key: "free", query: "to=2024-12-31", deleted: 3},
	} {
		if got := decode[records.Deleted](t, f.as(step.key, "DELETE", "/views?"+step.query, ""), http.StatusOK); got.Rows != step.deleted {
			t.Errorf("%+v: %d rows were deleted", step, got.Rows)
		}
	}
}

func TestViewsInTheFutureAreRefused(t *testing.T) {
	f := tinyFixture(t)
	for days, status := range map[int]int{1: http.StatusOK, 3: http.StatusBadRequest} {
		date := time.Now().UTC().AddDate(0, 0, days).Format(time.DateOnly)
		response := f.post("/views", fmt.Sprintf(`[{"title_id":"1","date":%q,"region":"south","views":3}]`, date))
		if got := decode[problem](t, response, status); status != http.StatusOK && got.Field != "[0].date" {
			t.Errorf("got %+v", got)
		}
	}
}

func TestARatingGivenNowBeatsOneInTheFuture(t *testing.T) {
	f := tinyFixture(t)
	ratingIn := func(wait time.Duration) string {
		return fmt.Sprintf(`{"user_id":"eve","title_id":"1","rating":1,"timestamp":%d}`, time.Now().Add(wait).Unix())
	}
	if got := decode[problem](t, f.postRatings("["+ratingIn(25*time.Hour)+"]"), http.StatusBadRequest); got.Field != "[0].timestamp" {
		t.Errorf("POST: got %+v", got)
	}
	if got := decode[problem](t, f.put("/users/eve/ratings/1", ratingIn(25*time.Hour)), http.StatusBadRequest); got.Field != "timestamp" {
		t.Errorf("PUT: got %+v", got)
	}
	decode[store.Count](t, f.postRatings(ratingIn(2*time.Hour)), http.StatusOK)
	if got := decode[store.Count](t, f.postRatings(`{"user_id":"eve","title_id":"1","rating":5}`), http.StatusOK); got.Replaced != 1 {
		t.Errorf("got %+v", got)
	}
}
