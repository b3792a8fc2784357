package dataset_test

import (
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/evaluatetest"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
)

const (
	day = 24 * 60 * 60
	// now is noon on 2024-03-20.
	now        = 1710936000
	playHeader = "userId,movieId,timestamp,seconds,resolution,site,list_id\n"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// sixTitles has two renditions of each title, and two tenants who own three titles each.
func sixTitles(plays ...string) evaluatetest.Files {
	files := evaluatetest.Files{
		"movies.csv":     "movieId,title,genres,tenant\n",
		"renditions.csv": "movieId,resolution,size_bytes\n",
		"plays.csv":      playHeader + strings.Join(plays, ""),
	}
	for title := 1; title <= 6; title++ {
		files["movies.csv"] += fmt.Sprintf("%d,Title %d,Drama,%s\n", title, title, []string{"red", "blue"}[(title-1)/3])
		files["renditions.csv"] += fmt.Sprintf("%d,720p,1GB\n%d,1080p,1GB\n", title, title)
	}
	return files
}

// repeated returns so many plays, a second apart, that end at a time. rest has the optional columns.
func repeated(count int, user string, title int, end int64, rest string) string {
	var rows strings.Builder
	for i := range int64(count) {
		fmt.Fprintf(&rows, "%s,%d,%d,%s\n", user, title, end-i, rest)
	}
	return rows.String()
}

func sites(names ...string) string {
	text := "sites:\n"
	for _, name := range names {
		text += fmt.Sprintf("  - {name: %s, servers: [{name: %s1, capacity: 2GB}]}\n", name, name)
	}
	return text
}

func load(t *testing.T, files evaluatetest.Files) *dataset.Dataset {
	t.Helper()
	reader := evaluatetest.Import(t, files.Write(t)).NewReader()
	defer reader.Close()
	d, err := dataset.Load(t.Context(), reader, plans.Defaults().Loading())
	check(t, err)
	return d
}

// demand returns the share of a site's unprompted plays by rendition, named as in "1 720p".
func demand(t *testing.T, d *dataset.Dataset, site string) (shares map[string]float64, kind string) {
	t.Helper()
	ranker, err := evaluate.Train(t.Context(), d, "genre")
	check(t, err)
	population, err := d.Population(site)
	check(t, err)
	settings := plans.Defaults()
	settings.IncludeSeen = true
	audience, kind, err := population.Audience(t.Context(), ranker, settings.Assumptions(), settings.Lists())
	check(t, err)
	plays, shares := audience.Unprompted(), map[string]float64{}
	for v := range plays {
		name := d.Catalog.Titles()[d.Catalog.TitleOf(v)].ID + " " + d.Catalog.Rendition(v).Resolution.String()
		shares[name] = plays[v] / floats.Sum(plays)
	}
	return shares, kind
}

func TestLoadAndReadUserFoldPlaysAlike(t *testing.T) {
	files := sixTitles(repeated(3, "2", 1, now, ",,,"), repeated(1, "10", 2, now, "5,,,"), repeated(1, "10", 3, now, ",,,"), repeated(1, "zoe", 4, now, ",,,"))
	files["ratings.csv"] = "userId,movieId,rating,timestamp\n3,1,4,100\n10,3,1,100\n"
	files["users.csv"] = "userId,max_resolution\n1,720p\n10,720p\n"
	reader := evaluatetest.Import(t, files.Write(t)).NewReader()
	defer reader.Close()
	d, err := dataset.Load(t.Context(), reader, dataset.Options{})
	check(t, err)
	var got []string
	for _, loaded := range d.Users {
		got = append(got, fmt.Sprintf("%s:%d", loaded.ID, len(loaded.Ratings)))
		read, stored, err := dataset.ReadUser(reader, loaded.ID, d.Catalog)
		if err != nil || !stored || !slices.Equal(read.Ratings, loaded.Ratings) || !reflect.DeepEqual(read.User, loaded.User) {
			t.Errorf("read %v (stored %v, error %v), but loaded %v", read, stored, err, loaded)
		}
	}
	if want := []string{"1:0", "2:1", "3:1", "10:2", "zoe:1"}; !slices.Equal(got, want) {
		t.Errorf("users and their titles are %v, want %v", got, want)
	}
}

func TestPlaysAloneImplyACatalog(t *testing.T) {
	d := load(t, evaluatetest.Files{"plays.csv": "userId,movieId,timestamp\n1,7,1700000000\n2,9,1700000000\n"})
	if !d.Implied || len(d.Catalog.Titles()) != 2 || len(d.Users) != 2 {
		t.Errorf("got titles %v and users %v", d.Catalog.Titles(), d.Users)
	}
}

func TestDemandWeighsPlaysByAgeAndLeavesSomeOut(t *testing.T) {
	files := sixTitles(
		repeated(600, "1", 1, now, ",,,"),
		repeated(600, "1", 2, now-3*day, "1800,,,"),
		repeated(600, "1", 3, now, ",1080p,,"),
		repeated(600, "1", 4, now, "10,,,"),
		repeated(600, "1", 5, now, ",,,some-list"),
	)
	files["users.csv"] = "userId,max_resolution\n1,720p\n"
	shares, kind := demand(t, load(t, files), "default")
	if kind != dataset.FromPlays {
		t.Errorf("the demand is from %q", kind)
	}
	// The tally weighs 1,500, and the model's 300 go to the 720p renditions alike.
	for name, want := range map[string]float64{"1 720p": 650, "2 720p": 350, "3 1080p": 600, "3 720p": 50, "4 720p": 50, "5 720p": 50} {
		evaluatetest.WantNear(t, name, shares[name], want/1800, 0.01)
	}
}

func TestEachSiteFollowsItsOwnPlays(t *testing.T) {
	files := sixTitles(
		repeated(2000, "1", 1, now, ",,,"),
		repeated(2000, "1", 2, now, ",,abroad,"),
		repeated(3, "2", 3, now, ",,nowhere,"),
		repeated(2000, "4", 4, now, ",,busy,"),
	)
	files["sites.yaml"] = sites("busy", "quiet", "silent", "abroad", "pair")
	files["users.csv"] = "userId,max_resolution,site\n1,720p,busy\n2,720p,quiet\n3,720p,silent\n4,720p,pair|busy\n"
	d := load(t, files)
	for _, want := range []struct {
		site, kind, rendition string
		least, most           float64
	}{
		{site: "busy", kind: dataset.FromPlays, rendition: "1 720p", least: 0.85, most: 1},
		{site: "abroad", kind: dataset.FromPlays, rendition: "2 720p", least: 0.85, most: 1},
		{site: "pair", kind: dataset.FromPlays, rendition: "4 720p", least: 0.85, most: 1},
		{site: "quiet", kind: dataset.FromFewPlays, rendition: "3 720p", least: 0.17, most: 0.2},
		{site: "silent", kind: "", rendition: "1 720p", least: 0.01, most: 0.5},
		{site: "", kind: dataset.FromPlays, rendition: "2 720p", least: 0.3, most: 0.35},
	} {
		shares, kind := demand(t, d, want.site)
		if share := shares[want.rendition]; kind != want.kind || share < want.least || share > want.most {
			t.Errorf("got a share of %v from %q, want %+v", share, kind, want)
		}
	}
}

func TestViewsComeFirstUnlessTheyEndedLongAgo(t *testing.T) {
	for date, want := range map[string]string{"2024-03-13": catalog.National, "2024-03-12": dataset.FromPlays} {
		files := sixTitles(repeated(400, "1", 1, now, ",,,"))
		files["views.csv"] = "movieId,date,region,views\n2," + date + ",north,50\n"
		if _, kind := demand(t, load(t, files), "default"); kind != want {
			t.Errorf("with views of %s the demand is from %q, want %q", date, kind, want)
		}
	}
}

func TestTenantsAtOverlappingSitesFollowPlaysOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	files := sixTitles(
		repeated(500, "1", 2, now, ",,,"), repeated(400, "1", 6, now, ",,,"),
		repeated(500, "2", 3, now, ",,,"), repeated(400, "2", 5, now-day, ",,,"),
	)
	files["sites.yaml"] = sites("east", "west") + "slice_size: 1GB\ntenants: [{name: red, slices: 2}, {name: blue, slices: 2}]\n"
	files["users.csv"] = "userId,max_resolution,recommendation_weight,site\n1,720p,0,east|west\n2,720p,0,west|east\n"
	s := evaluatetest.Import(t, files.Write(t))
	plan := func(cores int) []plans.SitePlan {
		runtime.GOMAXPROCS(cores)
		result, err := refresh.Job{Settings: plans.Defaults()}.Run(t.Context(), s)
		check(t, err)
		for i := range result.Plan.Sites {
			result.Plan.Sites[i].SolveSeconds = 0
		}
		return result.Plan.Sites
	}
	planned := plan(1)
	if !reflect.DeepEqual(planned, plan(4)) {
		t.Error("the plans on 1 and 4 cores differ")
	}
	var held []string
	for _, site := range planned {
		if site.Forecast != dataset.FromPlays {
			t.Errorf("the demand at %s is from %q", site.Site, site.Forecast)
		}
		for _, cached := range site.Cached {
			held = append(held, cached.TitleID)
		}
	}
	if slices.Sort(held); !slices.Equal(held, []string{"2", "3", "5", "6"}) {
		t.Errorf("the sites hold %v, want the four titles that were played", held)
	}
}
