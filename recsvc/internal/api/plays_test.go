package api

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/records"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func playAt(user, title string, time int) string {
	return fmt.Sprintf(`{"user_id":%q,"title_id":%q,"timestamp":%d}`, user, title, time)
}

func timesOf(plays []profiles.Play) (times []int64) {
	for _, p := range plays {
		times = append(times, p.Time)
	}
	return times
}

func TestAPlayIsStoredOnceAndItsSecondsRise(t *testing.T) {
	f := tinyFixture(t)
	report := `{"user_id":"eve","title_id":"1","timestamp":1700000000,"seconds":%g,"resolution":"720p","site":"a","list_id":"` +
		f.recommend(t, "user=eve").ListID + `","position":2}`
	for _, step := range []struct {
		seconds float64
		want    store.Count
	}{
		{seconds: 30, want: store.Count{Read: 1, Added: 1}},
		{seconds: 30, want: store.Count{Read: 1, Unchanged: 1}},
		{seconds: 1499.6, want: store.Count{Read: 1, Replaced: 1}},
	} {
		if got := decode[store.Count](t, f.post("/plays", fmt.Sprintf(report, step.seconds)), http.StatusOK); got != step.want {
			t.Errorf("%+v: got %+v", step, got)
		}
	}
	if got, want := f.do("GET", "/users/eve/plays").Body.String(), `{"plays":[`+fmt.Sprintf(report, 1500.0)+`]}`; strings.TrimSpace(got) != want {
		t.Errorf("got %s, want %s", got, want)
	}

	start := time.Now().Unix()
	decode[store.Count](t, f.post("/plays", `[{"user_id":"eve","title_id":"1"}]`), http.StatusOK)
	plays := decode[playsPage](t, f.do("GET", "/users/eve/plays"), http.StatusOK).Plays
	if len(plays) != 2 || plays[1].Time < start || plays[1].Time > time.Now().Unix() || plays[1].Seconds != nil {
		t.Errorf("got %+v, want a second play of now", plays)
	}
	decode[store.Count](t, f.post("/plays", `[]`), http.StatusOK)
}

func TestABadPlayRefusesItsBatch(t *testing.T) {
	f := tinyFixture(t)
	tooLate := fmt.Sprintf(`"title_id":"1","timestamp":%d`, time.Now().Add(25*time.Hour).Unix())
	listed := `"title_id":"1","list_id":"` + f.recommend(t, "user=eve").ListID + `"`
	for fields, field := range map[string]string{
		`"title_id":"unknown"`:                "title_id",
		`"title_id":"1","seconds":-0.1`:       "seconds",
		`"title_id":"1","seconds":1e8`:        "seconds",
		`"title_id":"1","seconds":1e30`:       "seconds",
		tooLate:                               "timestamp",
		`"title_id":"1","timestamp":0`:        "timestamp",
		`"title_id":"1","position":2`:         "position",
		listed + `,"position":0`:              "position",
		listed + `,"position":"top"`:          "position",
		`"title_id":"1","resolution":"sharp"`: "resolution",
	} {
		bad := `{"user_id":"eve",` + fields + `}`
		if got := decode[problem](t, f.post("/plays", "["+playAt("eve", "1", 100)+","+bad+"]"), http.StatusBadRequest); got.Field != "[1]."+field {
			t.Errorf("%s in a batch: got %+v", fields, got)
		}
		if got := decode[problem](t, f.post("/plays", bad), http.StatusBadRequest); got.Field != field {
			t.Errorf("%s alone: got %+v", fields, got)
		}
	}
	decode[problem](t, f.do("GET", "/users/eve/plays"), http.StatusNotFound)
}

func TestPlaysArePagedWithinATenant(t *testing.T) {
	f := tenantFixture(t)
	var batch []string
	want := map[string][]int64{}
	for second := 1; second <= 2500; second++ {
		title := "b-rival"
		if second%400 == 0 {
			title = "a1"
			want["bound"] = append(want["bound"], int64(second))
		}
		want["free"] = append(want["free"], int64(second))
		batch = append(batch, playAt("ana", title, second))
	}
	decode[store.Count](t, f.as("free", "POST", "/plays", "["+strings.Join(batch, ",")+"]"), http.StatusOK)
	for key, limit := range map[string]int{"bound": 3, "free": 500} {
		var got []int64
		for after := ""; ; {
			page := decode[playsPage](t, f.as(key, "GET", fmt.Sprintf("/users/ana/plays?limit=%d&after=%s", limit, after), ""), http.StatusOK)
			if len(page.Plays) != limit {
				t.Fatalf("%s: a page has %d plays", key, len(page.Plays))
			}
			got = append(got, timesOf(page.Plays)...)
			if after = page.Next; after == "" {
				break
			}
		}
		if !slices.Equal(got, want[key]) {
			t.Errorf("%s: got %v", key, got)
		}
		latest := decode[playsPage](t, f.as(key, "GET", "/users/ana/plays?latest=true&limit=2", ""), http.StatusOK)
		if slices.Reverse(got); !slices.Equal(timesOf(latest.Plays), got[:2]) || latest.Next != "" {
			t.Errorf("%s: the latest are %+v", key, latest)
		}
	}
	for query, field := range map[string]string{"after=x": "after", "limit=0": "limit", "latest=soon": "latest", "latest=true&after=x": "latest"} {
		if got := decode[problem](t, f.as("free", "GET", "/users/ana/plays?"+query, ""), http.StatusBadRequest); got.Field != field {
			t.Errorf("%s: got %+v", query, got)
		}
	}
}

func TestAUserWithOnlyPlaysIsKnownUntilErased(t *testing.T) {
	f := tinyFixture(t)
	decode[store.Count](t, f.post("/plays", playAt("eve", "1", 100)), http.StatusOK)
	if got := decode[records.User](t, f.do("GET", "/users/eve"), http.StatusOK); got.Plays != 1 || len(got.Genres) != 1 {
		t.Errorf("got %+v", got)
	}
	if got := decode[usersPage](t, f.do("GET", "/users?prefix=e"), http.StatusOK); len(got.Users) != 1 || got.Users[0].Plays != 1 {
		t.Errorf("got %+v", got)
	}
	decode[ratingsPage](t, f.do("GET", "/users/eve/ratings"), http.StatusOK)
	if got := decode[playsPage](t, f.do("GET", "/users/ana/plays"), http.StatusOK); got.Plays == nil || len(got.Plays) > 0 {
		t.Errorf("a user without plays has %+v", got)
	}
	if got := f.do("DELETE", "/users/eve").Code; got != http.StatusNoContent {
		t.Fatalf("the erasure answers %d", got)
	}
	for _, path := range []string{"/users/eve", "/users/eve/plays", "/users/eve/ratings"} {
		decode[problem](t, f.do("GET", path), http.StatusNotFound)
	}
}

func TestOldPlaysAreDeleted(t *testing.T) {
	f := tinyFixture(t)
	const newYear = 1704067200
	decode[store.Count](t, f.post("/plays", "["+playAt("eve", "1", newYear-1)+","+playAt("eve", "1", newYear)+"]"), http.StatusOK)
	for query, field := range map[string]string{
		"": "before", "before=": "before", "before=soon": "before", "before=1970-01-01": "before",
		"before=1704067200000": "before", "before=2024-01-01&user=ana": "query",
	} {
		if got := decode[problem](t, f.do("DELETE", "/plays?"+query), http.StatusBadRequest); got.Field != field {
			t.Errorf("%s: got %+v", query, got)
		}
	}
	deleted := decode[records.Deleted](t, f.do("DELETE", "/plays?before=2024-01-01"), http.StatusOK)
	left := decode[playsPage](t, f.do("GET", "/users/eve/plays"), http.StatusOK)
	if deleted.Rows != 1 || !slices.Equal(timesOf(left.Plays), []int64{newYear}) {
		t.Errorf("deleted %d, and left %+v", deleted.Rows, left)
	}
}
