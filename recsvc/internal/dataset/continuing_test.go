package dataset_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/evaluatetest"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
)

const (
	// film follows the episodes of a series, which are titles 1 to 8. The last of those is for adults.
	film = 9
	// fans is the number of viewers in a group.
	fans = 400
)

func seriesAndFilm(plays ...string) evaluatetest.Files {
	files := evaluatetest.Files{
		"movies.csv":     "movieId,title,genres,tenant,series,episode,duration_seconds,min_age\n",
		"renditions.csv": "movieId,resolution,size_bytes\n",
		"plays.csv":      playHeader + strings.Join(plays, ""),
	}
	for title := 1; title < film; title++ {
		files["movies.csv"] += fmt.Sprintf("%d,Episode %d,Drama,red,Saga,%d,1800,%d\n", title, title, title, title/8*18)
	}
	files["movies.csv"] += "9,Film,Drama,blue,,,6000,\n"
	for title := 1; title <= film; title++ {
		files["renditions.csv"] += fmt.Sprintf("%d,720p,1GB\n%d,1080p,1GB\n", title, title)
	}
	return files
}

// byAll has every fan whose id begins with group play a title. rest has the optional columns.
func byAll(group string, title int, time int64, rest string) string {
	var rows strings.Builder
	for fan := range fans {
		fmt.Fprintf(&rows, "%s%d,%d,%d,%s\n", group, fan, title, time, rest)
	}
	return rows.String()
}

// daily has the fans play one episode a day, from the first up to last, which they play now.
func daily(group string, last int) (rows string) {
	for title := 1; title <= last; title++ {
		rows += byAll(group, title, now-int64(last-title)*day, ",,,")
	}
	return rows
}

func recordsOf(group, columns string) string {
	var rows strings.Builder
	for fan := range fans {
		fmt.Fprintf(&rows, "%s%d,%s\n", group, fan, columns)
	}
	return rows.String()
}

func TestBookmarksTakeThePlaceOfContinuedPlays(t *testing.T) {
	// These are weights beside that of a play by every fan now: of one a day ago, and of the model.
	const yesterday, model = 0.7937, 300.0 / fans
	const hour, plain = 3600, ",,,"
	cases := []struct {
		name  string
		plays []string
		// want has the weights of some renditions, and total that of all.
		want  map[string]float64
		total float64
	}{
		{
			name:  "the next episode, at the resolution that was played",
			plays: []string{byAll("a", 3, now-day, ",720p,,list"), byAll("a", 4, now, ",720p,,")},
			want:  map[string]float64{"4 720p": 0, "5 720p": 1 + yesterday/2, "5 1080p": 0, "6 720p": 0}, total: 1 + yesterday/2,
		},
		{
			name:  "as many episodes as were played in a day, also from a list",
			plays: []string{byAll("a", 1, now-2*day-1, ",,,list"), byAll("a", 2, now-2*day, ",,,list"), byAll("a", 3, now-1, ",,,list"), byAll("a", 4, now, plain)},
			want:  map[string]float64{"3 1080p": 0, "4 1080p": 0, "5 1080p": 1, "6 1080p": 1, "7 1080p": 0}, total: 2,
		},
		{
			name:  "a newcomer's first day foretells other newcomers",
			plays: []string{byAll("a", 1, now-1, plain), byAll("a", 2, now, plain)},
			want:  map[string]float64{"2 1080p": 1, "3 1080p": 0}, total: 2,
		},
		{
			name:  "half of a lone play past the opener",
			plays: []string{byAll("a", 4, now, plain)},
			want:  map[string]float64{"4 1080p": 0.5, "5 1080p": 0.5}, total: 1,
		},
		{
			name:  "all of a lone play of the last episode stays",
			plays: []string{byAll("a", 8, now, plain)},
			want:  map[string]float64{"8 1080p": 1}, total: 1,
		},
		{
			name:  "a film is resumed by those who have not finished it",
			plays: []string{byAll("a", film, now-day, "900,1080p,,list"), byAll("a", film, now, "6000,1080p,,"), byAll("b", film, now-hour, "900,720p,,list")},
			want:  map[string]float64{"9 720p": 1 + model/6}, total: 1, // The model has two titles, and a third of each at 720p.
		},
	}
	for _, c := range cases {
		shares, _ := demand(t, load(t, seriesAndFilm(c.plays...)), "")
		for rendition, weight := range c.want {
			evaluatetest.WantNear(t, c.name+": "+rendition, shares[rendition], weight/(c.total+model), 0.001)
		}
	}
}

func TestBookmarksCountAtTheirSitesAndWithinTheRules(t *testing.T) {
	files := seriesAndFilm(daily("a", 3), daily("b", 7), daily("c", 7))
	files["sites.yaml"] = sites("east", "west")
	files["users.csv"] = "userId,max_resolution,site,age_limit\n" + recordsOf("a", "1080p,east,") + recordsOf("b", "1080p,west,") + recordsOf("c", "720p,west,12")
	d := load(t, files)
	east, _ := demand(t, d, "east")
	west, _ := demand(t, d, "west")
	if east["4 1080p"] < 0.5 || east["8 1080p"] != 0 || west["8 1080p"] < 0.5 || west["8 720p"] != 0 || west["4 1080p"] != 0 {
		t.Errorf("the demand is %v in the east, and %v in the west", east, west)
	}
	if !slices.ContainsFunc(d.Notes, func(note string) bool { return strings.HasPrefix(note, "next episodes and unfinished titles are ") }) {
		t.Errorf("the notes are %q", d.Notes)
	}
}

func TestViewsMoveToBookmarks(t *testing.T) {
	const moved = 0.9 * fans * (1 + 0.7937) / (fans*(1+0.7937) + 300)
	files := seriesAndFilm(byAll("a", 1, now-2*day-1, ",,,"), byAll("a", 2, now-2*day, ",,,"), byAll("a", 3, now-day, ",,,"), byAll("a", 4, now, ",,,"))
	files["views.csv"] = "movieId,date,region,views\n4,2024-03-20,north,900\n9,2024-03-20,north,100\n"
	shares, _ := demand(t, load(t, files), "")
	for rendition, want := range map[string]float64{"4 1080p": 0.9 - moved, "5 1080p": moved, "9 1080p": 0.1} {
		evaluatetest.WantNear(t, rendition, shares[rendition], want, 0.001)
	}

	files["views.csv"] = strings.ReplaceAll(files["views.csv"], "2024-03", "2024-04")
	shares, _ = demand(t, load(t, files), "")
	evaluatetest.WantNear(t, "the views of a month after the last play", shares["4 1080p"], 0.9, 0.001)
}

// cachedTitles returns, by site, the ids of the titles that a refresh caches.
func cachedTitles(t *testing.T, settings plans.Settings, files evaluatetest.Files) map[string][]string {
	t.Helper()
	result, err := refresh.Job{Settings: settings}.Run(t.Context(), evaluatetest.Import(t, files.Write(t)))
	check(t, err)
	titles := map[string][]string{}
	for _, site := range result.Plan.Sites {
		for _, cached := range site.Cached {
			titles[site.Site] = append(titles[site.Site], cached.TitleID)
		}
	}
	return titles
}

func TestTenantsAndOverlappingSitesCacheTheNextEpisode(t *testing.T) {
	files := seriesAndFilm(daily("a", 4), byAll("b", film, now, ",,,"))
	files["sites.yaml"] = "slice_size: 1GB\ntenants: [{name: red, slices: 2}, {name: blue, slices: 2}]\n" + sites("east", "west")
	files["users.csv"] = "userId,max_resolution,site,recommendation_weight\n" + recordsOf("a", "1080p,east|west,0") + recordsOf("b", "1080p,east|west,0")
	settings := plans.Defaults()
	settings.Model = "genre"
	for _, settings.NextEpisodes = range []bool{true, false} {
		held := slices.Concat(slices.Collect(maps.Values(cachedTitles(t, settings, files)))...)
		if slices.Contains(held, "5") != settings.NextEpisodes || !slices.Contains(held, "9") {
			t.Errorf("with next episodes %v the sites hold %v", settings.NextEpisodes, held)
		}
	}
}

func TestNoDiskGoesToTitlesThatNoViewerMayWatch(t *testing.T) {
	// Children in Brazil have played everything. Episode 3 is for adults, and the film is for Portugal.
	files := evaluatetest.Files{
		"movies.csv": "movieId,title,genres,series,episode,min_age,countries\n1,One,Drama,Saga,1,,\n2,Two,Drama,Saga,2,,\n" +
			"3,Three,Drama,Saga,3,18,\n4,Abroad,Drama,,,,PT\n5,Home,Drama,,,,BR|PT\n",
		"renditions.csv": "movieId,resolution,size_bytes\n1,720p,1GB\n2,720p,1GB\n3,720p,1GB\n4,720p,1GB\n5,720p,1GB\n",
		"users.csv":      "userId,max_resolution,site,country,age_limit\nana,720p,rio,BR,12\nbia,720p,rio,BR,12\ncaio,720p,rio,BR,12\nrui,720p,porto,PT,\n",
		"sites.yaml":     strings.ReplaceAll(sites("rio", "porto"), "2GB", "10GB"),
		"plays.csv":      playHeader + repeated(1, "bia", 2, now, ",,,") + repeated(1, "rui", 1, now, ",,,"),
	}
	views := "movieId,date,region,views\n"
	for title := 1; title <= 5; title++ {
		files["plays.csv"] += repeated(100, "ana", title, now-int64(5-title)*day, ",,,")
		views += fmt.Sprintf("%d,2024-03-20,north,100\n", title)
	}
	for _, source := range []string{"plays", "views"} {
		if source == "views" {
			files["views.csv"] = views
		}
		settings := plans.Defaults()
		settings.Model = "genre"
		for _, settings.Policy = range joint.Policies() {
			held := cachedTitles(t, settings, files)
			if rio := held["rio"]; slices.Contains(rio, "3") || slices.Contains(rio, "4") || !slices.Contains(rio, "5") || !slices.Contains(held["porto"], "4") {
				t.Errorf("%s, from %s, holds %v", settings.Policy, source, held)
			}
		}
	}
}

func TestRequestsSayWhichPlaysAreSerial(t *testing.T) {
	files := seriesAndFilm(
		repeated(1, "goes-on", 1, now-day, ",,,"), repeated(1, "goes-on", 2, now, ",,,"), repeated(1, "tries", 1, now, ",,,"),
		repeated(1, "joins", 5, now, ",,,"), repeated(2, "resumes", film, now, "900,,,"), repeated(2, "repeats", film, now, "6000,,,"))
	reader := evaluatetest.Import(t, files.Write(t)).NewReader()
	defer reader.Close()
	d, err := dataset.Load(t.Context(), reader, dataset.Options{})
	check(t, err)
	serial := map[string]int{}
	check(t, d.EachRequest(t.Context(), reader, plans.Defaults().Assumptions(), func(r dataset.Request) {
		if r.Serial {
			serial[d.Users[r.User].ID]++
		}
	}))
	if want := map[string]int{"goes-on": 2, "joins": 1, "resumes": 2}; !maps.Equal(serial, want) {
		t.Errorf("the serial plays are %v, want %v", serial, want)
	}
}
