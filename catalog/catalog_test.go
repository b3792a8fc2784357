package catalog_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
)

func drawTitles(t *rapid.T) (titles []catalog.Title) {
	for _, id := range rapid.SliceOfNDistinct(rapid.StringMatching(`[0-2a]{1,3}`), 0, 8, rapid.ID).Draw(t, "ids") {
		title := catalog.Title{ID: id}
		title.Genres = rapid.SliceOfN(rapid.SampledFrom([]string{"Drama", " drama", "War", "Noir", ""}), 0, 4).Draw(t, "genres")
		rungs := rapid.SampledFrom([]catalog.Resolution{360, 480, 720, 1080})
		for _, resolution := range rapid.SliceOfNDistinct(rungs, 0, 4, rapid.ID).Draw(t, "resolutions") {
			title.Renditions = append(title.Renditions, catalog.Rendition{Resolution: resolution, Size: rapid.Int64Range(1, 99).Draw(t, "size")})
		}
		titles = append(titles, title)
	}
	return titles
}

func TestCatalogNumbersEverythingOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		titles := drawTitles(t)
		before := fmt.Sprint(titles)
		c, err := catalog.New(titles)
		if err != nil || fmt.Sprint(titles) != before || len(c.Titles()) != len(titles) {
			t.Fatalf("New gave %v and left its argument as %v", err, titles)
		}
		slices.SortFunc(titles, func(a, b catalog.Title) int { return catalog.CompareIDs(a.ID, b.ID) })
		next := 0
		for i, title := range titles {
			if number, ok := c.Find(title.ID); !ok || number != i {
				t.Fatalf("%q has the number %d, want %d", title.ID, number, i)
			}
			if first, end := c.Renditions(i); first != next || end-first != len(title.Renditions) {
				t.Fatalf("%q has the renditions %d to %d", title.ID, first, end)
			}
			slices.SortFunc(title.Renditions, func(a, b catalog.Rendition) int { return int(a.Resolution - b.Resolution) })
			for _, r := range title.Renditions {
				number, ok := c.FindRendition(title.ID, r.Resolution)
				if !ok || number != next || c.TitleOf(next) != i || c.Rendition(next).Size != r.Size || c.Ladder()[c.RankOf(next)-1] != r.Resolution {
					t.Fatalf("%q at %v is not rendition %d", title.ID, r.Resolution, next)
				}
				next++
			}
			var genres []int
			for genre, name := range c.Genres() {
				if slices.ContainsFunc(title.Genres, func(given string) bool { return strings.EqualFold(strings.TrimSpace(given), name) }) {
					genres = append(genres, genre)
				}
			}
			if !slices.Equal(c.GenresOf(i), genres) {
				t.Fatalf("%q has the genres %v, want %v", title.ID, c.GenresOf(i), genres)
			}
		}
		if _, found := c.FindRendition("absent", 480); found || c.NumRenditions() != next {
			t.Fatalf("the catalog has more than the %d renditions given", next)
		}
	})
}

func TestBestAgreesWithAScan(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c, _ := catalog.New(drawTitles(t))
		for _, device := range []catalog.Resolution{0, 359, 360, 576, 720, 1079, 1080, 2160, math.MaxInt} {
			for i, title := range c.Titles() {
				var got, want catalog.Resolution
				for _, r := range title.Renditions {
					if r.Resolution <= device {
						want = max(want, r.Resolution)
					}
				}
				if best, ok := c.Best(i, c.Rank(device)); ok {
					got = c.Rendition(best).Resolution
				}
				if _, exact := c.FindRendition(title.ID, device); got != want || exact != (want != 0 && want == device) {
					t.Fatalf("%q on %v: got %v, want %v; exact is %v", title.ID, device, got, want, exact)
				}
			}
		}
	})
}

func TestGenresIgnoreCaseInAnyScript(t *testing.T) {
	for _, pair := range [][2]string{{"Sci-Fi", "SCI-FI"}, {"Πόλεμος", "ΠΌΛΕΜΟΣ"}, {"Gerilim", "GERİLİM"}} {
		c, _ := catalog.New([]catalog.Title{{ID: "1", Genres: pair[:]}})
		if _, found := c.FindGenre(pair[1]); !found || len(c.GenresOf(0)) != 1 {
			t.Errorf("%q: found is %v, and the title has the genres %v", pair, found, c.GenresOf(0))
		}
	}
}

func TestCleanGenres(t *testing.T) {
	if got := catalog.CleanGenres([]string{" War ", "", "Unknown", "war", "(no genres listed)", "Drama"}); !slices.Equal(got, []string{"War", "Drama"}) {
		t.Errorf("got %q", got)
	}
	if catalog.CleanGenres(nil) == nil {
		t.Error("got nil, which JSON writes as null")
	}
}

func TestNewRefusesBadTitles(t *testing.T) {
	with := func(renditions ...catalog.Rendition) []catalog.Title {
		return []catalog.Title{{ID: "7", Renditions: renditions}}
	}
	good := catalog.Rendition{Resolution: 720, Size: 1}
	for want, titles := range map[string][]catalog.Title{
		"title_id is empty":                         {{}},
		`title "7" is given twice`:                  {{ID: "7"}, {ID: "8"}, {ID: "7"}},
		`title "7": resolution 720p is given twice`: with(good, good),
		`title "7": resolution 0p is not between`:   with(catalog.Rendition{Size: 1}),
		`title "7": size_bytes 0 is not above 0`:    with(catalog.Rendition{Resolution: 720}),
		"above the limit of 10TB":                   with(catalog.Rendition{Resolution: 720, Size: 1e13 + 1}),
	} {
		_, err := catalog.New(titles)
		wantError(t, err, want)
	}
}
