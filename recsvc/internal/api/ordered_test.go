package api

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/models"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
)

const sampleUsers, sampleTitles = 80, 150

// threeCells overlap in the middle of a line, and the second has two servers.
const threeCells = `sites:
  - {name: west, position: {x: 0, y: 0}, range: 80, servers: [{name: a, capacity: 20GB}]}
  - {name: middle, position: {x: 100, y: 0}, range: 80, servers: [{name: a, capacity: 15GB}, {name: b, capacity: 25GB}]}
  - {name: east, position: {x: 200, y: 0}, range: 80, servers: [{name: a, capacity: 30GB}]}
`

const twoSites = `sites:
  - {name: west, servers: [{name: a, capacity: 40GB}]}
  - {name: east, servers: [{name: a, capacity: 20GB}, {name: b, capacity: 30GB}]}
`

// sampleAt returns a sample with a network. Its users have the columns named, which place gives for each.
func sampleAt(t *testing.T, network, columns string, place func(user int) string) string {
	dir := writeSample(t)
	users := "userId,max_resolution," + columns + "\n"
	for user := 1; user <= sampleUsers; user++ {
		users += fmt.Sprintf("%d,%s,%s\n", user, []string{"480p", "720p", "1080p", "2160p", "1080p"}[user%5], place(user))
	}
	check(t, os.WriteFile(filepath.Join(dir, "users.csv"), []byte(users), 0o600))
	check(t, os.WriteFile(filepath.Join(dir, "sites.yaml"), []byte(network), 0o600))
	return dir
}

func sampleAtTwoSites(t *testing.T, contracts string) string {
	return sampleAt(t, twoSites+contracts, "site", func(user int) string { return []string{"west", "east"}[user%2] })
}

func sampleWithTenants(t *testing.T) string {
	dir := sampleAtTwoSites(t, "slice_size: 10GB\ntenants: [{name: red, slices: 5}, {name: blue, slices: 3}]\n")
	path := filepath.Join(dir, "movies.csv")
	text, err := os.ReadFile(path)
	check(t, err)
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	lines[0] += ",tenant"
	for i := 1; i < len(lines); i++ {
		lines[i] += []string{",red", ",blue"}[i%2]
	}
	check(t, os.WriteFile(path, []byte(strings.Join(lines, "\n")), 0o600))
	return dir
}

func randomScores(t *testing.T) refresh.Job {
	random, rows := rand.New(rand.NewPCG(1, 2)), []string{"userId,movieId,score"}
	for range 3000 {
		rows = append(rows, fmt.Sprintf("%d,%d,%d", 11+random.IntN(sampleUsers), 1+random.IntN(sampleTitles), random.IntN(100)))
	}
	scores, err := dataset.LoadScores(t.Context(), writeFiles(t, map[string]string{"scores.csv": strings.Join(rows, "\n")}))
	check(t, err)
	return refresh.Job{Scores: scores}
}

// An arrangement serves a plan with these settings, for one of the things that a policy must work with.
type arrangement func(*testing.T, plans.Settings) fixture

func arrangements() map[string]arrangement {
	all := map[string]arrangement{
		"simulated devices": func(t *testing.T, s plans.Settings) fixture {
			dir := writeSample(t)
			return newFixture(t, s, filepath.Join(dir, "movies.csv"), filepath.Join(dir, "ratings.csv"))
		},
		"seen titles and less weight on resolution": func(t *testing.T, s plans.Settings) fixture {
			s.IncludeSeen, s.ResolutionWeight = true, 0.3
			return newFixture(t, s, writeSample(t))
		},
		"no weight on resolution": func(t *testing.T, s plans.Settings) fixture {
			s.ResolutionWeight = 0
			return newFixture(t, s, writeSample(t))
		},
		"given scores": func(t *testing.T, s plans.Settings) fixture {
			f, job := newFixture(t, s, writeSample(t)), randomScores(t)
			job.Settings = s
			job.Settings.Model = models.Given
			f.plan = f.addPlan(t, job)
			return f
		},
		"overlapping sites": func(t *testing.T, s plans.Settings) fixture {
			return newFixture(t, s, sampleAt(t, threeCells, "x,y", func(user int) string { return fmt.Sprintf("%d,0", 3*user-20) }))
		},
		"tenants": func(t *testing.T, s plans.Settings) fixture { return newFixture(t, s, sampleWithTenants(t)) },
		"a fill budget and a warm start": func(t *testing.T, s plans.Settings) fixture {
			before := s
			before.Policy = joint.Popular
			f := newFixture(t, before, sampleAtTwoSites(t, ""))
			s.WarmStart = true
			check(t, s.FillBudget.UnmarshalText([]byte("10GB")))
			f.plan = f.addPlan(t, refresh.Job{Settings: s})
			if added := get[plans.Diff](t, f, "/plans/current/diff").AddedBytes; added == 0 || added > 10e9 {
				t.Errorf("%d bytes are added, with a budget of 10GB", added)
			}
			return f
		},
	}
	for _, model := range models.Names() {
		all["model "+model] = func(t *testing.T, s plans.Settings) fixture {
			s.Model = model
			return newFixture(t, s, writeSample(t))
		}
	}
	for _, placement := range catalog.Placements() {
		all["placement "+string(placement)] = func(t *testing.T, s plans.Settings) fixture {
			s.Placement = placement
			return newFixture(t, s, sampleAtTwoSites(t, ""))
		}
	}
	return all
}

func TestRowsAreServedAsTheyWereExported(t *testing.T) {
	for name, arrange := range arrangements() {
		for _, policy := range []joint.Policy{joint.RAViR, joint.Ordered} {
			t.Run(name+"/"+string(policy), func(t *testing.T) {
				settings := plans.Suggested()
				settings.Policy, settings.Model, settings.Count = policy, "genre", 8
				settings.Capacity, settings.Tolerance, settings.Effort = 30e9, 0.05, 0.02
				f := arrange(t, settings)
				for _, site := range f.plan.Sites {
					checkSiteFigures(t, site)
					for _, exported := range site.Recommendations {
						checkServedRow(t, f, exported)
					}
				}
				if savings, _ := f.plan.Savings(); policy == joint.Ordered && savings.QualityKept < 1-settings.Tolerance {
					t.Errorf("got %+v at tolerance %v", savings, settings.Tolerance)
				}
			})
		}
	}
}

func checkSiteFigures(t *testing.T, site plans.SitePlan) {
	t.Helper()
	if len(site.Recommendations) == 0 || site.NumCached == 0 || !(site.BlindHitRate > 0) || !(site.HitRate > 0 && site.HitRate <= site.UpperBound+1e-9) {
		t.Errorf("%s has %d lists, %d renditions, hit rate %v, bound %v, and %v for blind",
			site.Site, len(site.Recommendations), site.NumCached, site.HitRate, site.UpperBound, site.BlindHitRate)
	}
	for _, server := range site.Servers {
		if server.Used > server.Capacity {
			t.Errorf("%s has an overfull server: %+v", site.Site, server)
		}
	}
}

func checkServedRow(t *testing.T, f fixture, exported plans.Recommendation) {
	t.Helper()
	query := url.Values{"user": {exported.UserID}, "tenant": {exported.Tenant}}.Encode()
	answer := f.recommend(t, query)
	var served []plans.Item
	for _, item := range answer.Items {
		served = append(served, plans.Item{TitleID: item.TitleID, Resolution: item.Resolution, Cached: item.Cached, Site: item.Site})
	}
	if !slices.Equal(served, exported.Items) {
		t.Fatalf("%s: got %v, want %v", query, served, exported.Items)
	}
	if f.plan.Policy == joint.Ordered {
		checkRow(t, answer, f.recommend(t, query+"&plain=true"), f.plan.Settings)
	}
}

// checkRow holds a row to the best one, by the scores in the two answers.
func checkRow(t *testing.T, row, best lists.Answer, settings plans.Settings) {
	t.Helper()
	worth := func(answer lists.Answer) (sum float64) {
		for k, item := range answer.Items {
			sum += item.Score * math.Pow(float64(k+1), -settings.PositionDecay)
		}
		return sum
	}
	titles := map[string]bool{}
	for _, item := range row.Items {
		titles[item.TitleID] = true
	}
	distortion := 0.0
	if worth(best) > 0 {
		distortion = 1 - worth(row)/worth(best)
	}
	if len(titles) != len(best.Items) || distortion > settings.Tolerance+1e-6 || math.Abs(distortion-row.Distortion) > 1e-5 {
		t.Fatalf("%s has a distortion of %v from %s, and reports %v", listed(row), distortion, listed(best), row.Distortion)
	}
}

func TestOrderedRowsSuitEveryDeviceAndLength(t *testing.T) {
	settings := plans.Suggested()
	settings.Capacity, settings.Effort, settings.ResolutionWeight = 30e9, 0.02, 0.5
	f, random := newFixture(t, settings, writeSample(t)), rand.New(rand.NewPCG(3, 4))
	var moved int
	for user := range sampleUsers + 2 { // The first and the last are unknown.
		device := []catalog.Resolution{480, 720, 1080, 2160}[user%4]
		n := 1 + random.IntN(30)
		settings.Tolerance = float64(random.IntN(4)) / 20
		query := fmt.Sprintf("user=%d&max_resolution=%s&n=%d&tolerance=%v", user, device, n, settings.Tolerance)
		row := f.recommend(t, query)
		checkRow(t, row, f.recommend(t, query+"&plain=true"), settings)

		var scores string
		for range 60 {
			scores += fmt.Sprintf(" %d=%d", 1+random.IntN(sampleTitles), 50+random.IntN(50))
		}
		body := fmt.Sprintf(`{%s,"max_resolution":"%s","n":%d,"tolerance":%v`, candidates(scores), device, n, settings.Tolerance)
		reranked := decode[lists.Answer](t, f.post("/rerank", body+"}"), http.StatusOK)
		checkRow(t, reranked, decode[lists.Answer](t, f.post("/rerank", body+`,"plain":true}`), http.StatusOK), settings)

		if slices.ContainsFunc(slices.Concat(row.Items, reranked.Items), func(item lists.Item) bool { return item.Resolution > device }) {
			t.Errorf("%s cannot play all of %s and %s", device, listed(row), listed(reranked))
		}
		if row.Distortion > 0 && reranked.Distortion > 0 {
			moved++
		}
	}
	if moved < sampleUsers/4 {
		t.Errorf("only %d users' rows were moved toward the cache", moved)
	}
}
