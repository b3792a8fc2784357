package api

import (
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
)

func (f fixture) post(target, body string) *httptest.ResponseRecorder {
	return f.serve(httptest.NewRequest(http.MethodPost, target, strings.NewReader(body)))
}

// candidates turns "2=0.5 3=1" into the candidates field of a body.
func candidates(pairs string) string {
	var items []string
	for pair := range strings.FieldsSeq(pairs) {
		id, score, _ := strings.Cut(pair, "=")
		items = append(items, fmt.Sprintf(`{"title_id":%q,"score":%s}`, id, score))
	}
	return `"candidates":[` + strings.Join(items, ",") + "]"
}

// tinyInterest is the interest in each rendition of tinyFiles that a device plays.
func tinyInterest(title string, device catalog.Resolution) map[catalog.Resolution]float64 {
	interest := map[catalog.Resolution]float64{}
	if title != "5" && device >= 480 {
		interest[480] = 1
		if device >= 1080 {
			interest[480] = 0.5
		}
	}
	if title != "6" && device >= 1080 {
		interest[1080] = 1
	}
	return interest
}

// bestTinyList returns the length and the score of the best list of at most n titles.
func bestTinyList(scores map[string]float64, device catalog.Resolution, n int) (length int, total float64) {
	var playable []float64
	for title, score := range scores {
		if interest := tinyInterest(title, device); len(interest) > 0 {
			playable = append(playable, score*max(interest[480], interest[1080]))
		}
	}
	slices.Sort(playable)
	length = min(n, len(playable))
	for _, score := range playable[len(playable)-length:] {
		total += score
	}
	return length, total
}

func TestRerankedListIsPlayableAndWithinTheTolerance(t *testing.T) {
	f := tinyFixture(t)
	rapid.Check(t, func(rt *rapid.T) {
		var pairs string
		var unknown []string
		scores := map[string]float64{}
		scale := rapid.SampledFrom([]float64{1e-30, 1, 1e30}).Draw(rt, "scale")
		for _, id := range rapid.SliceOfN(rapid.SampledFrom(strings.Fields("1 2 3 4 5 6 x y")), 0, 12).Draw(rt, "ids") {
			score := scale * float64(rapid.IntRange(0, 20).Draw(rt, "score"))
			pairs += fmt.Sprintf(" %s=%g", id, score)
			if id < "x" {
				scores[id] = max(scores[id], score)
			} else if !slices.Contains(unknown, id) {
				unknown = append(unknown, id)
			}
		}
		device := rapid.SampledFrom([]catalog.Resolution{240, 480, 720, 1080, 2160}).Draw(rt, "device")
		n, tolerance := rapid.IntRange(1, 5).Draw(rt, "n"), rapid.Float64Range(0, 0.9).Draw(rt, "tolerance")
		body := fmt.Sprintf(`{%s,"n":%d,"tolerance":%g,"max_resolution":"%s"}`, candidates(pairs), n, tolerance, device)
		got := decode[lists.Answer](t, f.post("/rerank", body), http.StatusOK)

		length, best := bestTinyList(scores, device, n)
		var total float64
		for _, item := range got.Items {
			score, candidate := scores[item.TitleID]
			interest, playable := tinyInterest(item.TitleID, device)[item.Resolution]
			if !candidate || !playable || item.Score != score*interest || item.Cached != (item.TitleID == "3") {
				rt.Fatalf("%s: wrong or repeated item %+v", body, item)
			}
			delete(scores, item.TitleID)
			total += item.Score
		}
		if len(got.Items) != length || got.Distortion > tolerance+1e-9 || math.Abs(total-(1-got.Distortion)*best) > 1e-6*best {
			rt.Fatalf("%s: got %+v, but the best list has %d titles and scores %g", body, got, length, best)
		}
		if !slices.Equal(got.Unknown, unknown) {
			rt.Fatalf("%s: got unknown ids %q, want %q", body, got.Unknown, unknown)
		}
	})
}

func TestRerankLists(t *testing.T) {
	f := tinyFixture(t)
	for _, c := range []struct{ name, pairs, rest, want string }{
		{"no candidates", "", "", ""},
		{"only unknown ones", "x=1", "", ""},
		{"zero fills a list", "2=0 4=1", "", "4@1080p 2@1080p"},
		{"all zero", "2=0 3=0", `,"n":1`, "3@1080p*"},
		{"the higher of a repeat", "2=1 4=2 2=3 2=0", "", "2@1080p 4@1080p"},
		{"beyond the tolerance", "2=10 3=8", `,"n":1,"tolerance":0.1`, "2@1080p"},
		{"within the tolerance", "2=10 3=8", `,"n":1,"tolerance":0.25`, "3@1080p*"},
		{"the user's tolerance", "2=10 3=8", `,"n":1,"user_id":"cy"`, "3@1080p*"},
		{"the user's device and history", "1=9 2=1", `,"user_id":"ben"`, "2@480p"},
		{"filters", "2=3 4=2 5=1", `,"genre":["Comedy"],"exclude":["4"]`, "5@1080p"},
	} {
		got := decode[lists.Answer](t, f.post("/rerank", "{"+candidates(c.pairs)+c.rest+"}"), http.StatusOK)
		if listed(got) != c.want || got.Items == nil {
			t.Errorf("%s: got %q, want %q", c.name, listed(got), c.want)
		}
	}
}

func TestBadListBodyNamesItsField(t *testing.T) {
	f := tinyFixture(t)
	for _, c := range []struct{ route, fields, want string }{
		{"/rerank", "", "candidates"},
		{"/rerank", candidates(strings.Repeat("2=1 ", 50_001)), "candidates"},
		{"/rerank", candidates("2=1 3=-0.5"), "candidates[1].score"},
		{"/rerank", candidates("2=null"), "candidates[0].score"},
		{"/rerank", candidates("=1"), "candidates[0].title_id"},
		{"/rerank", candidates("2=1") + `,"tolerance":1`, "tolerance"},
		{"/rerank", candidates("2=1") + `,"site":"nowhere"`, "site"},
		{"/recommend", `"liked_genres":["Western"]`, "liked_genres"},
		{"/recommend", `"user_id":"a\nb"`, "user_id"},
		{"/recommend", `"n":0`, "n"},
	} {
		got := decode[struct{ Field, Detail string }](t, f.post(c.route, "{"+c.fields+"}"), http.StatusBadRequest)
		if got.Field != c.want || !strings.Contains(got.Detail, c.want) {
			t.Errorf("%s %.60s: got %+v, want field %s", c.route, c.fields, got, c.want)
		}
	}
}
