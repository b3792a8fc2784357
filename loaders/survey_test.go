package loaders

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// A reading is a file and what a load should make of it.
type reading struct {
	about, name, content string
	options              Options
	want                 string // the records, separated by "; "
	note                 string // part of a note; if empty, there is none but of ignored columns
	fault                string // part of the error
}

// checkReadings loads each file, and writes its records by show.
func checkReadings(t *testing.T, readings []reading, show func(lines *[]string) Sink) {
	for _, c := range readings {
		t.Run(c.about, func(t *testing.T) {
			files{c.name: c.content}.write(t)
			var lines []string
			summary, err := Load(t.Context(), []string{"."}, show(&lines), c.options)
			if c.fault != "" {
				if err == nil || !strings.Contains(err.Error(), c.fault) {
					t.Errorf("got %v, want an error with %q", err, c.fault)
				}
				return
			}
			must(t, err)
			if got := strings.Join(lines, "; "); got != c.want || summary.Files[0].Rows != int64(len(lines)) {
				t.Errorf("got %q in %d rows, want %q", got, summary.Files[0].Rows, c.want)
			}
			notes := slices.DeleteFunc(summary.Files[0].Notes, func(note string) bool { return strings.HasPrefix(note, "ignored") })
			if got := strings.Join(notes, "\n"); !strings.Contains(got, c.note) || c.note == "" && got != "" {
				t.Errorf("got the notes %q, want %q", got, c.note)
			}
		})
	}
}

// ratingsOf returns a table with a row for each of the values, which spaces separate.
func ratingsOf(values string) string {
	return "userId,movieId,rating\nu,t," + strings.Join(strings.Fields(values), "\nu,t,") + "\n"
}

func starsOnly(lines *[]string) Sink {
	return Sink{Rating: func(r profiles.Rating) error {
		*lines = append(*lines, fmt.Sprint(r.Value))
		return nil
	}}
}

var scaleReadings = []reading{
	{about: "stars", name: "a.csv", content: ratingsOf("1 0 4.5"), want: "1; 0; 4.5"},
	{about: "watched flags", name: "a.csv", content: ratingsOf("1 1.0"), want: "5; 5", note: "as thumbs"},
	{about: "0 and 1", name: "a.csv", content: ratingsOf("0 1"), want: "1; 5", note: "as thumbs"},
	{about: "-1 and 1", name: "a.csv", content: ratingsOf("-1 +1"), want: "1; 5", note: "as thumbs"},
	{about: "three thumbs", name: "a.csv", content: ratingsOf("0 -1 1"), want: "2.5; 1; 5", note: "0 neither"},
	{about: "words", name: "a.csv", content: ratingsOf("Like dislike THUMBS_UP 👎"), want: "5; 1; 5; 1", note: "as thumbs"},
	{about: "ten, shown late", name: "a.csv", content: ratingsOf("1 2 4 9 10"), want: "0.5; 1; 2; 4.5; 5", note: "0 to 10 "},
	{about: "hundred", name: "a.csv", content: ratingsOf("5 80 100"), want: "0.25; 4; 5", note: "0 to 100"},
	{about: "JSON Lines with a late key", name: "a.jsonl", want: "2; 4.5", note: "0 to 10 ",
		content: `{"user":1,"item":2,"rating":4}` + "\n" + `{"user":1,"item":3,"rating":9,"date":"7/28/2024"}`},
	{about: "not rated", name: "a.csv", content: ratingsOf("-1 -1 8"), want: "4", note: "not rated: 2"},
	{about: "given", name: "a.csv", content: ratingsOf("1 4"), options: Options{RatingScale: ScaleTen, UsualScale: ScaleFive}, want: "0.5; 2"},
	{about: "usual ten", name: "a.csv", content: ratingsOf("4 -1"), options: Options{UsualScale: ScaleTen}, want: "2", note: "like earlier ones"},
	{about: "usual five", name: "a.csv", content: ratingsOf("1"), options: Options{UsualScale: ScaleFive}, want: "1", note: "--rating-scale thumbs"},
	{about: "usual thumbs", name: "a.csv", content: ratingsOf("0"), options: Options{UsualScale: ScaleThumbs}, want: "1", note: "as thumbs"},
	{about: "above the usual", name: "a.csv", content: ratingsOf("8 9"), options: Options{UsualScale: ScaleFive}, want: "4; 4.5", note: "were 0 to 5"},
	{about: "a typing slip", name: "a.csv", content: ratingsOf("4 5 45"), fault: "a.csv:4: rating 45 is not between 0 and 5"},
	{about: "one high rating", name: "a.csv", content: ratingsOf("4 5 3 7"), fault: "--rating-scale 10"},
	{about: "a word among stars", name: "a.csv", content: ratingsOf("4 5 yes"), fault: `rating "yes" is not a number`},
	{about: "off the given scale", name: "a.csv", content: ratingsOf("3"), options: Options{RatingScale: ScaleThumbs}, fault: "is not a thumb"},
	{about: "an unknown scale", name: "a.csv", content: ratingsOf("3"), options: Options{RatingScale: "7"}, fault: "use 5, 10, 100 or thumbs"},
	{about: "many unlike the usual", name: "a.csv", content: ratingsOf(strings.Repeat("4 ", tellingRatings)),
		options: Options{UsualScale: ScaleTen}, fault: "--rating-scale 5 or --rating-scale 10"},
	{about: "one second", name: "a.csv", want: "5; 5; 5; 2; 3; 3",
		content: ratingsHeader + "u,t,5,2024-01-31T00:00:00.9Z\nu,t,1,1706659200100\nu,t,4,1706659200\nv,t,2,1706659200.1\nv,t,3,1706659200.25\nv,t,1,2024-01-31 00:00:00.2 UTC\n"},
}

func TestRatingScales(t *testing.T) { checkReadings(t, scaleReadings, starsOnly) }

func TestFirstFileSetsTheScaleOfALoad(t *testing.T) {
	files{"a.csv": ratingsOf("9 8"), "b.csv": ratingsOf("4")}.write(t)
	var stars []string
	summary, err := Load(t.Context(), []string{"."}, starsOnly(&stars), Options{})
	must(t, err)
	if !slices.Equal(stars, []string{"4.5", "4", "2"}) || summary.Files[1].RatingScale != ScaleTen {
		t.Errorf("got %q and %+v", stars, summary)
	}
}

func TestSortedRatingsAreSurveyedToTheirEnd(t *testing.T) {
	const low = surveyedHalfStars + 10
	files{"a.csv": ratingsOf(strings.Repeat("0.5 ", low) + strings.Repeat("9 ", low))}.write(t)
	var stars []string
	_, err := Load(t.Context(), []string{"."}, starsOnly(&stars), Options{})
	must(t, err)
	if len(stars) != 2*low || stars[0] != "0.25" {
		t.Errorf("got %d ratings, of which the first is %s", len(stars), stars[0])
	}
}

func TestSkippingCannotKeepOnlyTheLowRatings(t *testing.T) {
	files{"a.csv": ratingsOf(strings.Repeat("4.5 3 ", surveyedHalfStars/2) + strings.Repeat("9 ", surveyedHalfStars/10))}.write(t)
	_, err := Load(t.Context(), []string{"."}, starsOnly(new([]string)), Options{SkipBadRow: func(BadRow) error { return nil }})
	if err == nil || !strings.Contains(err.Error(), "--rating-scale 10") {
		t.Errorf("got %v", err)
	}
}

func TestSpoolKeepsRowsPastItsMemory(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	padding := strings.Repeat("x", 10_000)
	rows := spoolMemoryBytes/len(padding) + 100
	var s spool
	for i := range rows {
		must(t, s.add(heldRow{line: i, faulty: i%2 == 0, cells: []string{padding, "", fmt.Sprint(i)}}))
	}
	if s.file == nil {
		t.Error("every row is in memory")
	}
	for i := range rows {
		got, err := s.take(t.Context())
		if err != nil || got.line != i || got.faulty != (i%2 == 0) || !slices.Equal(got.cells, []string{padding, "", fmt.Sprint(i)}) {
			t.Fatalf("row %d came back as line %d, %v", i, got.line, err)
		}
	}
	s.close()
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("%v was left behind", left)
	}
}

// timesOf returns a table of ratings with a row for each time.
func timesOf(cells ...string) string {
	return ratingsHeader + "u,t,4," + strings.Join(cells, "\nu,t,4,") + "\n"
}

func datesOnly(lines *[]string) Sink {
	add := func(moment time.Time) {
		if moment.IsZero() {
			*lines = append(*lines, "none")
		} else {
			*lines = append(*lines, moment.UTC().Format("Jan 2"))
		}
	}
	return Sink{
		Title: func(t catalog.Title) error {
			add(t.AvailableUntil)
			return nil
		},
		Views: func(v catalog.Views) error {
			add(time.Unix(int64(v.Day)*24*60*60, 0))
			return nil
		},
		Rating: func(r profiles.Rating) error {
			if r.Time == 0 {
				add(time.Time{})
			} else {
				add(time.Unix(r.Time, 0))
			}
			return nil
		},
	}
}

const viewsHeader, offersHeader = "movieId,date,region,views\n", "movieId,title,genres,available_from,available_until\n"

var dateReadings = []reading{
	{about: "month first", name: "a.csv", content: timesOf("7/9/2024", "7/28/2024", "6/2/2024 8:15 PM"), want: "Jul 9; Jul 28; Jun 2", note: "month first"},
	{about: "day first", name: "a.csv", content: timesOf("28-7-2024", "7-9-2024"), want: "Jul 28; Sep 7", note: "day first"},
	{about: "given order", name: "a.csv", content: timesOf("7/9/2024"), options: Options{DateOrder: DayFirst}, want: "Sep 7"},
	{about: "both orders, all plain", name: "a.csv", content: timesOf("7/28/2024", "28/7/2024"), want: "Jul 28; Jul 28"},
	{about: "both orders", name: "a.csv", content: timesOf("7/9/2024", "7/28/2024", "28/7/2024"), fault: `a.csv:4: timestamp "28/7/2024" has the day first`},
	{about: "no order", name: "a.csv", content: timesOf("7/9/2024", "7/10/2024"), fault: "--date-order mdy"},
	{about: "against the order", name: "a.csv", content: timesOf("7/28/2024"), options: Options{DateOrder: DayFirst}, fault: "--date-order is dmy"},
	{about: "views", name: "a.csv", content: viewsHeader + "1,7/9/2024,r,1\n1,7/13/2024,r,1\n", want: "Jul 9; Jul 13", note: "month first"},
	{about: "offers", name: "a.csv", content: offersHeader + "1,A,,,7/9/2024\n2,B,,7/13/2024,\n", want: "Jul 10; none", note: "month first"},
	{about: "zero times", name: "a.csv", want: "none; none; none; none; none",
		content: timesOf("0001-01-01T00:00:00.0000000Z", "1970-01-01T00:00:00Z", "0000-00-00 00:00:00", "1/1/0001 12:00:00 AM", "-62135596800")},
	{about: "zero offers", name: "a.csv", want: "none; none; none; none; none",
		content: offersHeader + "1,A,,,0001-01-01\n1,A,,,1970-01-01\n1,A,,,1970-01-01 01:00:00\n1,A,,,0.0\n1,A,,0000-00-00,1900-01-01\n"},
	{about: "an old time", name: "a.csv", content: timesOf("1955-05-05"), fault: "is before 1970"},
}

func TestDates(t *testing.T) { checkReadings(t, dateReadings, datesOnly) }

func TestTimesMoreThanADayAheadAreBadRows(t *testing.T) {
	soon, late := time.Now().UTC().Add(23*time.Hour), time.Now().UTC().Add(49*time.Hour)
	checkReadings(t, []reading{
		{about: "a rating soon", name: "a.csv", content: timesOf(fmt.Sprint(soon.Unix())), want: soon.Format("Jan 2")},
		{about: "a rating later", name: "a.csv", content: timesOf(fmt.Sprint(late.Unix())), fault: "in the future"},
		{about: "views soon", name: "a.csv", content: viewsHeader + "1," + soon.Format(time.DateOnly) + ",r,1\n", want: soon.Format("Jan 2")},
		{about: "views later", name: "a.csv", content: viewsHeader + "1," + late.Format(time.DateOnly) + ",r,1\n", fault: "in the future"},
		{about: "an offer later", name: "a.csv", content: offersHeader + "1,A,,," + fmt.Sprint(late.Unix()), want: late.Format("Jan 2")},
	}, datesOnly)
}

// genresOf returns a catalog with a row for each cell of genres.
func genresOf(cells ...string) string {
	table := "movieId,title,genres\n"
	for _, cell := range cells {
		table += `1,A,"` + strings.ReplaceAll(cell, `"`, `""`) + "\"\n"
	}
	return table
}

var genreReadings = []reading{
	{about: "commas", name: "a.csv", content: genresOf("Slice of Life", "Comedy, Drama"), want: "Slice of Life; Comedy+Drama", note: "commas"},
	{about: "semicolons", name: "a.csv", content: genresOf("Home, Garden", "War;Drama"), want: "Home, Garden; War+Drama", note: "semicolons"},
	{about: "a comma in a name", name: "a.csv", content: genresOf("Home, Garden", "War|Drama"), want: "Home, Garden; War+Drama"},
	{about: "an exact list", name: "a.csv", content: genresOf(`["Home, Garden"]`), want: "Home, Garden"},
	{about: "JSON objects", name: "a.csv", content: genresOf(`[{"id": 1, "name": "Caf\u00e9"}, {"id": 2, "name": "War"}]`, "[]"), want: "Café+War; "},
	{about: "Python objects", name: "a.csv", content: genresOf(`[{'id': 1, 'name': "Children's"}, {'id': 2, 'name': 'A, B'}]`), want: "Children's+A, B"},
	{about: "nameless objects", name: "a.csv", content: genresOf(`[{"id": 1}]`), fault: `without a "name"`},
	{about: "sequences", name: "a.item", content: "item_id:token\ttitle:token_seq\tgenre:token_seq\n1\tA\tSlice of Life\n2\tB\tWar, Drama\n",
		want: "Slice of Life; War+Drama", note: "commas"},
}

func TestGenres(t *testing.T) {
	checkReadings(t, genreReadings, func(lines *[]string) Sink {
		return Sink{Title: func(title catalog.Title) error {
			*lines = append(*lines, strings.Join(title.Genres, "+"))
			return nil
		}}
	})
}
