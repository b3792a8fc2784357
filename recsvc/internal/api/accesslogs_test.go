package api

import (
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/accesslog"
	"github.com/recsvc/recsvc/recsvc/internal/impact"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

func (f fixture) postLogs(t *testing.T, query string, namesAndTexts ...string) *httptest.ResponseRecorder {
	request := formRequest(t, "", namesAndTexts...)
	request.URL.Path, request.URL.RawQuery = "/access-logs", query
	request.Header.Del("Authorization")
	return f.serve(request)
}

// In a cluster the first import goes to one node, and all that follows to another.
func TestAccessLogsCountOnceAndWhole(t *testing.T) {
	const first = `192.0.2.1 - - [01/Mar/2024:10:00:00 +0000] "GET /1.mp4 HTTP/1.1" 200 300 "-" "Player" HIT` + "\n"
	const second = `192.0.2.2 - - [01/Mar/2024:10:00:00 +0000] "GET /1.mp4 HTTP/1.1" 200 100 "-" "Player" MISS` + "\n"
	f := newBackend(t, func(f fixture) plans.Plan {
		_, err := f.app.Import(t.Context(), []string{writeFiles(t, map[string]string{
			"movies.csv":     "movieId,title,genres\n1,One,Drama\n",
			"renditions.csv": "movieId,resolution,size_bytes,url\n1,720p,1000,/1.mp4\n",
			"sites.yaml":     "sites: [{name: port, servers: [{name: a, capacity: 1GB}]}]\n",
		})}, loaders.Options{})
		check(t, err)
		_, err = f.app.ImportLogs(t.Context(), accesslog.Import{Paths: []string{writeFiles(t, map[string]string{"access.log": first})}})
		check(t, err)
		return plans.Plan{}
	})

	if got := decode[problem](t, f.postLogs(t, "site=hill", "access.log", first), http.StatusBadRequest); got.Field != "site" {
		t.Errorf("got %+v", got)
	}
	refused := f.postLogs(t, "site=port", "access.log", first+second, "notes.txt", "hello\n")
	if got := decode[problem](t, refused, http.StatusBadRequest); !strings.HasPrefix(got.Detail, "notes.txt:1: ") {
		t.Errorf("got %+v", got)
	}
	decode[accesslog.Report](t, f.postLogs(t, "dry_run=true", "access.log", first+second), http.StatusOK)

	report := decode[accesslog.Report](t, f.postLogs(t, "site=port", "grown.log", first+second), http.StatusOK)
	if report.Viewings != 1 || report.CountedBefore != 1 || report.Files[0].Path != "grown.log" {
		t.Errorf("got %+v", report)
	}
	want := []accesslog.Cache{{Site: "port", Day: 19783, Requests: 2, HitRate: 0.5, ByteHitRate: 0.75}}
	if got := decode[impact.Report](t, f.do(http.MethodGet, "/impact"), http.StatusOK).Caches; !slices.Equal(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
