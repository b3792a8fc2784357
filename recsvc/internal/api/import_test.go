package api

import (
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/ingest"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

func (f fixture) importWith(t *testing.T, query, name, text string) *httptest.ResponseRecorder {
	request := formRequest(t, "", name, text)
	request.URL.RawQuery = query
	request.Header.Del("Authorization")
	return f.serve(request)
}

func TestImportTakesHowToReadFiles(t *testing.T) {
	const odd = "viewer,show,rating,date\neve,1,4,7/9/2024\n"
	const reading = "column=movieId=show&column=userId=viewer&rating_scale=10&date_order=dmy"
	f := newBackend(t, func(fixture) plans.Plan { return plans.Plan{} })

	tried := decode[ingest.Uploaded](t, f.importWith(t, reading+"&dry_run=true", "ratings.csv", odd), http.StatusOK)
	file, show := tried.Files[0], loaders.Origin{Column: "movieId", Name: "show", Number: 2}
	if !tried.DryRun || file.Path != "ratings.csv" || file.RatingScale != "10" || file.DateOrder != "dmy" || !slices.Contains(file.Columns, show) {
		t.Errorf("got %+v", tried)
	}
	decode[problem](t, f.do(http.MethodGet, "/users/eve"), http.StatusNotFound)

	decode[ingest.Uploaded](t, f.importWith(t, reading, "ratings.csv", odd), http.StatusOK)
	decode[ingest.Uploaded](t, f.importWith(t, "header=movieId,userId,rating", "later.txt", "2,eve,3\n"), http.StatusOK)
	want := []profiles.Rating{
		{UserID: "eve", TitleID: "1", Value: 2, Time: 1725667200},
		{UserID: "eve", TitleID: "2", Value: 1.5},
	}
	if got := f.ratingsPage(t, "eve", "").Ratings; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}

	for query, field := range map[string]string{
		"rating_scale=7": "rating_scale", "date_order=ymd": "date_order", "column=show": "column",
		"column=show=movieId": "column", "header=a,b": "header", "dry_run=": "dry_run",
	} {
		if got := decode[problem](t, f.importWith(t, query, "ratings.csv", odd), http.StatusBadRequest); got.Field != field {
			t.Errorf("%s: got %+v", query, got)
		}
	}
}
