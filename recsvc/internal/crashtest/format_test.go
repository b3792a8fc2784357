package crashtest

import (
	"archive/zip"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/programtest"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// The store of format 2 is that of format 1, with plays by users whom the answers do not ask about.
// It has pages, and an overlay such as a kill leaves.
const (
	fixtureOfFormat1 = "testdata/format1.zip"
	fixtureOfFormat2 = "testdata/format2.zip"
	fixtureAnswers   = "testdata/format1.json"
	fixturePlays     = "testdata/format2.csv"
)

// answer is what a later version must keep of /recommend's.
type answer struct {
	Plan         string `json:"plan"`
	Personalized bool   `json:"personalized"`
	Items        []item `json:"items"`
}

type item struct {
	TitleID    string  `json:"title_id"`
	Title      string  `json:"title"`
	Resolution string  `json:"resolution"`
	Cached     bool    `json:"cached"`
	Score      float64 `json:"score"`
}

func sameItem(a, b item) bool {
	const rounding = 1e-4 // Processors differ in the last bits.
	near := math.Abs(a.Score-b.Score) < rounding
	a.Score = b.Score
	return near && a == b
}

var fixtureSet = madeUp{titles: 30, users: 12}

func unzip(t *testing.T, fixture string) (data string) {
	data = t.TempDir()
	archive, err := zip.OpenReader(fixture)
	check(t, err)
	check(t, os.CopyFS(data, archive))
	check(t, archive.Close())
	return data
}

func TestStoreOfFormat1StillOpens(t *testing.T) {
	data := unzip(t, fixtureOfFormat1)
	requireFixture(t, data)

	// The first release refuses a folder by this line.
	format, err := os.ReadFile(filepath.Join(data, "FORMAT"))
	check(t, err)
	if string(format) != "recsvc store 2\n" {
		t.Errorf("the upgraded folder has the format %q", format)
	}
}

func TestStoreOfFormat2StillOpens(t *testing.T) {
	data := unzip(t, fixtureOfFormat2)
	want, err := os.ReadFile(fixturePlays)
	check(t, err)
	requirePlays := func() {
		exported := filepath.Join(t.TempDir(), "export")
		programtest.Run(t, "export", exported, "--data", data)
		got, err := os.ReadFile(filepath.Join(exported, "plays.csv"))
		check(t, err)
		if string(got) != string(want) {
			t.Errorf("the plays are not those of %s:\n%.500s", fixturePlays, got)
		}
	}
	requirePlays()
	requireFixture(t, data) // Its import moves the overlay.
	requirePlays()
}

// requireFixture holds a folder to the answers and the records that both fixtures have.
func requireFixture(t *testing.T, data string) {
	set := fixtureSet
	files := set.write(t, t.TempDir(), 1)
	text, err := os.ReadFile(fixtureAnswers)
	check(t, err)
	var answers map[string]answer
	check(t, json.Unmarshal(text, &answers))
	for query, got := range askAll(t, data) {
		want := answers[query]
		if got.Plan != want.Plan || got.Personalized != want.Personalized || len(got.Items) == 0 || !slices.EqualFunc(got.Items, want.Items, sameItem) {
			t.Errorf("%s: got %+v, want %+v", query, got, want)
		}
	}

	// The store holds its files' records if importing them again changes none.
	var got struct{ Titles, Renditions, Users, Ratings store.Count }
	check(t, json.Unmarshal(programtest.Run(t, "import", "--json", files, "--data", data), &got))
	unchanged := []int{got.Titles.Unchanged, got.Renditions.Unchanged, got.Users.Unchanged, got.Ratings.Unchanged}
	if want := []int{set.titles, 2 * set.titles, set.users, set.users * set.titles / 3}; !slices.Equal(unchanged, want) {
		t.Errorf("got %+v, want %v unchanged", got, want)
	}
}

func askAll(t *testing.T, data string) map[string]answer {
	server := programtest.Serve(t, "--data", data)
	defer server.Kill()
	answers := map[string]answer{}
	for _, query := range []string{"user=1", "user=2", "user=7&n=5&max_resolution=720p", "user=9&genre=Drama", "user=stranger"} {
		answers[query] = get[answer](t, fmt.Sprintf("%s/recommend?%s", server.URL, query))
	}
	return answers
}
