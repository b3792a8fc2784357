package api

import (
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/records"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

func TestBodyFaultsNameTheirField(t *testing.T) {
	type request struct {
		lists.Query
		Items []records.NewRating `json:"items"`
	}
	for body, want := range map[string]string{
		" ":                               "body is empty",
		`{"n":1} {}`:                      "body has more data",
		`{"n":`:                           "body ends in the middle",
		`n=1`:                             "body is not JSON",
		"\"\xff\"":                        "body is not UTF-8",
		`[1]`:                             "body must be an object, not an array",
		`{"n":1.5}`:                       "n must be a whole number, not 1.5",
		`{"n":"1"}`:                       "n must be a whole number, not a string",
		`{"tolerance":1e999}`:             "tolerance 1e999 is out of range",
		`{"max_resolution":"huge"}`:       "max_resolution ",
		`{"n":1,"colour":{"red":1}}`:      "colour is not a field",
		`{"genre":["a",true]}`:            "genre[1] must be a string, not true",
		`{"site":"a\\\",:[", "x" : [] }`:  "x must be a number, not an array",
		`{"items":[{},{"stars":1}]}`:      "items[1].stars is not a field",
		`{"items":[{}, {"user_id": 42}]}`: `items[1].user_id must be a string, not a number: write "42"`,
	} {
		_, err := readJSON[request](&gin.Context{Request: httptest.NewRequest(http.MethodPost, "/", strings.NewReader(body))})
		field, _, _ := strings.Cut(want, " ")
		if got, _ := errors.AsType[refusal.FieldError](err); got.Field != field || !strings.HasPrefix(got.Detail, want) {
			t.Errorf("%s: got %v, want %s", body, err, want)
		}
	}
}

func TestBodyLimitHoldsWithOrWithoutALength(t *testing.T) {
	f := tinyFixture(t)
	for size, status := range map[int]int{maxBodyBytes: 200, maxBodyBytes + 1: 413, 3 * maxBodyBytes: 413} {
		text := "[]" + strings.Repeat(" ", size-2)
		unsized := strings.NewReader(text)
		for _, body := range []io.Reader{strings.NewReader(text), io.MultiReader(unsized)} {
			decode[struct{}](t, f.serve(httptest.NewRequest(http.MethodPost, "/ratings", body)), status)
		}
		if read := size - unsized.Len(); read > maxBodyBytes+1 {
			t.Errorf("%d bytes were read", read)
		}
	}
}
