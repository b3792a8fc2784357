package api

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func TestPostedViewsReplaceAndAddUp(t *testing.T) {
	f := tinyFixture(t)
	post := func(body string) *httptest.ResponseRecorder {
		return f.serve(httptest.NewRequest(http.MethodPost, "/views", strings.NewReader(body)))
	}
	row := func(views string) string { return `{"title_id":"1","date":"2024-12-31","region":"south"` + views + `}` }
	for _, step := range []struct {
		body string
		want store.Count
	}{
		{"[" + row(`,"views":3`) + "," + row(`,"views":4`) + "]", store.Count{Read: 2, Added: 1, Summed: 1}},
		{row(`,"views":7`), store.Count{Read: 1, Unchanged: 1}},
		{row(`,"views":0`), store.Count{Read: 1, Replaced: 1}},
		{row(`,"views":1,"resolution":"4K"`), store.Count{Read: 1, Added: 1}},
		{"[]", store.Count{}},
	} {
		if got := decode[store.Count](t, post(step.body), http.StatusOK); got != step.want {
			t.Errorf("%s: got %+v, want %+v", step.body, got, step.want)
		}
	}
	most := row(`,"views":1000000000000`)
	for body, want := range map[string]string{
		row(""):            "views is required",
		row(`,"views":-1`): "views -1 is not",
		"[" + row(`,"views":9`) + `,{"title_id":"1","region":"r","views":1}]`: "[1].date is missing",
		`{"date":"31.12.2024"}`:       `date "31.12.2024" is not a date`,
		`{"date":20241231}`:           "date must be a string",
		"[" + most + "," + most + "]": "body is refused",
	} {
		if got := decode[problem](t, post(body), http.StatusBadRequest); !strings.HasPrefix(got.Detail, want) {
			t.Errorf("%s: got %q, want %q", body, got.Detail, want)
		}
	}
	if got := decode[store.Count](t, post(row(`,"views":0`)), http.StatusOK); got.Unchanged != 1 {
		t.Errorf("a refused batch changed the row: %+v", got)
	}
}

func TestNetworkIsReplacedWhole(t *testing.T) {
	f := tinyFixture(t)
	put := func(body string) *httptest.ResponseRecorder {
		return f.serve(httptest.NewRequest(http.MethodPut, "/network", strings.NewReader(body)))
	}
	expect := func(want string) {
		t.Helper()
		if got := f.do(http.MethodGet, "/network").Body.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	const none, one = `{"sites":[]}`, `{"sites":[{"name":"lisbon","servers":[{"name":"a","capacity_bytes":5}]}]}`
	expect(none)
	decode[catalog.Network](t, put(one), http.StatusOK)
	for _, body := range []string{"{}", "null", `{"sites":[{"name":"porto"}]}`, `{"sites":[],"other":1}`} {
		decode[problem](t, put(body), http.StatusBadRequest)
	}
	expect(one)
	f.recommend(t, "user=ana") // The plan stays in service until the next refresh.
	decode[catalog.Network](t, put(none), http.StatusOK)
	expect(none)
}
