package api

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/impact"
	"github.com/recsvc/recsvc/recsvc/internal/listid"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/records"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
)

const heldBackSampleUsers = 300

// heldBackFixture serves a generated sample from one site, with rows of ten and a quarter of the users held back.
func heldBackFixture(t *testing.T, policy joint.Policy) fixture {
	dir := t.TempDir()
	check(t, sample.Write(t.Context(), dir, sample.Size{Users: heldBackSampleUsers, Titles: 200, Ratings: 6000}, 1))
	settings := plans.Defaults()
	settings.Policy, settings.Count, settings.Holdback, settings.Capacity, settings.Tolerance = policy, 10, 0.25, 100e9, 0.3
	return newFixture(t, settings, dir)
}

func (f fixture) postPlays(t *testing.T, plays ...records.NewPlay) records.PlayCount {
	t.Helper()
	body, err := json.Marshal(plays)
	check(t, err)
	return decode[records.PlayCount](t, f.post("/plays", string(body)), http.StatusOK)
}

func holdsRendition(site plans.SitePlan, titleID string, resolution catalog.Resolution) bool {
	return slices.ContainsFunc(site.OfTitle(titleID), func(c plans.Cached) bool { return c.Resolution == resolution })
}

// hitCount is a test's own count of some plays.
type hitCount struct{ plays, hits float64 }

func (c *hitCount) add(hit bool) {
	if c.plays++; hit {
		c.hits++
	}
}

func requireNear(t *testing.T, what string, got *impact.Estimate, want, tolerance float64) {
	t.Helper()
	if got == nil || math.Abs(got.Value-want) > tolerance || got.Low > want || got.High < want {
		t.Errorf("%s is %+v, want %v within %v", what, got, want, tolerance)
	}
}

func TestSimulatedViewersAreMeasured(t *testing.T) {
	const followRate, decay, batches, batchPlays, exactly = 0.25, 1.1, 12, 500, 1e-9
	f := heldBackFixture(t, joint.RAViR)
	blindSettings := f.plan.Settings
	blindSettings.Policy = joint.Blind
	blind, err := refresh.Job{Settings: blindSettings}.Run(t.Context(), f.store)
	check(t, err)
	snapshot, err := f.app.Snapshot()
	check(t, err)
	c, site := snapshot.Catalog(), f.plan.Sites[0]

	random := rand.New(rand.NewPCG(20, 1))
	weights := make([]float64, f.plan.Count)
	for slot := range weights {
		weights[slot] = math.Pow(float64(slot+1), -decay)
	}
	slots := distuv.NewCategorical(weights, random)
	var treated, heldBack, replayed hitCount
	for batch := range batches {
		plays := make([]records.NewPlay, batchPlays)
		for i := range plays {
			user := site.Recommendations[random.IntN(len(site.Recommendations))].UserID
			rendition := random.IntN(c.NumRenditions())
			resolution := c.Rendition(rendition).Resolution
			p := records.NewPlay{UserID: user, TitleID: c.Titles()[c.TitleOf(rendition)].ID, Resolution: resolution}
			if random.Float64() < followRate || batch+i == 0 {
				list, slot := f.recommend(t, "user="+user), int(slots.Rand())
				// The play names no resolution, so its rendition has to be found from the list's id.
				p = records.NewPlay{UserID: user, TitleID: list.Items[slot].TitleID, ListID: list.ListID, Position: new(slot + 1)}
				resolution = list.Items[slot].Resolution
			}
			p.Time = new(int64(1_700_000_000 + batch*batchPlays + i))
			plays[i] = p
			if hit := holdsRendition(site, p.TitleID, resolution); dataset.ArmOf(user, f.plan.Holdback) == dataset.Treated {
				treated.add(hit)
			} else {
				heldBack.add(hit)
				replayed.add(holdsRendition(blind.Plan.Sites[0], p.TitleID, resolution))
			}
		}
		f.postPlays(t, plays...)
	}

	got := get[impact.Report](t, f, "/impact")
	t.Logf("follow rate %+v, decay %+v, corrected difference %+v", got.FollowRate, got.PositionDecay, got.CorrectedDifference.HitRate)
	requireNear(t, "the follow rate", got.FollowRate, followRate, 0.025)
	requireNear(t, "the decay", got.PositionDecay, decay, 0.15)
	requireNear(t, "the treated hit rate", got.Arms.Treated.HitRate, treated.hits/treated.plays, exactly)
	requireNear(t, "the held-back hit rate", got.Arms.HeldBack.HitRate, heldBack.hits/heldBack.plays, exactly)
	requireNear(t, "the replayed hit rate", got.Arms.HeldBackReplayed.HitRate, replayed.hits/replayed.plays, exactly)
	if got.Plays != batches*batchPlays || got.Arms.Treated.Users+got.Arms.HeldBack.Users != heldBackSampleUsers ||
		len(got.OverTime) != 1 || got.OverTime[0].ModelledHitRate == nil {
		t.Errorf("got %+v", got)
	}

	reader := f.store.NewReader()
	defer reader.Close()
	behaviour, err := impact.MeasureBehaviour(t.Context(), reader)
	check(t, err)
	if *behaviour.SteeredFollowRate != *got.FollowRate || *behaviour.PositionDecay != *got.PositionDecay || behaviour.Plays != got.Plays {
		t.Errorf("the planner is told %+v", behaviour)
	}
}

func TestHeldBackUsersGetPlainListsOnEveryRoute(t *testing.T) {
	for _, policy := range []joint.Policy{joint.RAViR, joint.Ordered} {
		t.Run(string(policy), func(t *testing.T) {
			f := heldBackFixture(t, policy)
			steered, heldBack := map[string]bool{}, 0
			for _, planned := range f.plan.Sites[0].Recommendations[:40] {
				user := planned.UserID
				arm := dataset.ArmOf(user, f.plan.Holdback)
				plain := f.listsOnEveryRoute(t, user, true)
				for route, list := range f.listsOnEveryRoute(t, user, false) {
					same := slices.Equal(plannedItems(list), plannedItems(plain[route]))
					if list.Arm != arm || arm == dataset.HeldBack && !same {
						t.Errorf("%s: user %s, who is %s, gets %+v and not %+v", route, user, arm, list, plain[route])
					}
					steered[route] = steered[route] || !same
				}
				if arm == dataset.HeldBack {
					heldBack++
					if got := plannedItems(plain["recommend"]); !slices.Equal(got, planned.Items) {
						t.Errorf("user %s gets %+v, and the export has %+v", user, got, planned.Items)
					}
				}
			}
			if heldBack == 0 || !steered["recommend"] || !steered["rerank"] || !steered["page"] {
				t.Errorf("%d users are held back, and the others are steered on %v", heldBack, steered)
			}
		})
	}
}

func plannedItems(list lists.Answer) (items []plans.Item) {
	for _, item := range list.Items {
		items = append(items, plans.Item{TitleID: item.TitleID, Resolution: item.Resolution, Cached: item.Cached})
	}
	return items
}

func (f fixture) listsOnEveryRoute(t *testing.T, user string, plain bool) map[string]lists.Answer {
	query, body := fmt.Sprintf("?user=%s&plain=%t", user, plain), fmt.Sprintf(`{"user_id":%q,"plain":%t`, user, plain)
	related := "/related?title=" + f.plan.Sites[0].Cached[0].TitleID + "&user=" + user
	if plain {
		related += "&epsilon=0"
	}
	var scored []string
	for i, item := range f.recommend(t, "n=40&plain=true&user="+user).Items {
		scored = append(scored, fmt.Sprintf("%s=%d", item.TitleID, 100-i))
	}
	return map[string]lists.Answer{
		"recommend": get[lists.Answer](t, f, "/recommend"+query),
		"trending":  get[lists.Answer](t, f, "/trending"+query),
		"continue":  get[lists.Answer](t, f, "/continue?user="+user),
		"related":   get[lists.Answer](t, f, related),
		"visit":     decode[lists.Answer](t, f.post("/recommend", body+"}"), http.StatusOK),
		"rerank":    decode[lists.Answer](t, f.post("/rerank", body+","+candidates(strings.Join(scored, " "))+"}"), http.StatusOK),
		"page":      decode[lists.Page](t, f.post("/page", body+`,"rows":[{"kind":"recommend"}]}`), http.StatusOK).Rows[0].Answer,
	}
}

// halfHeldBack serves tinyFiles with half of the users held back. Title 2 lasts 1,000 seconds.
func halfHeldBack(t *testing.T) fixture {
	f := tinyFixture(t)
	title := `{"title":"Salt","genres":["Drama"],"duration_seconds":1000,"renditions":[{"resolution":"480p","size_bytes":2000000000},{"resolution":"1080p","size_bytes":4000000000}]}`
	decode[json.RawMessage](t, f.put("/titles/2", title), http.StatusOK)
	f.plan.Holdback = 0.5
	f.plan = f.addPlan(t, refresh.Job{Settings: f.plan.Settings})
	return f
}

func TestVerdictsOutliveTheirPlanAndGoWithTheirUser(t *testing.T) {
	const users, playsEach = 100, 5
	f := halfHeldBack(t)
	list := f.recommend(t, "user=ana")
	plays := []records.NewPlay{{UserID: "ben", TitleID: "1", Time: new(int64(5))}} // It precedes the first list id.
	for user := range users {
		for i := range playsEach {
			plays = append(plays, records.NewPlay{
				UserID: strconv.Itoa(user), TitleID: "2", Time: new(int64(100 + i)), Seconds: new(100.0), Resolution: 480, ListID: list.ListID,
			})
		}
	}
	f.postPlays(t, plays...)
	// Later plans cache every title, and then the plays report their progress.
	roomy := f.plan.Settings
	roomy.Capacity = 100e9
	for range 11 {
		f.addPlan(t, refresh.Job{Settings: roomy})
	}
	for i := range plays {
		plays[i].Seconds = new(250.0)
	}
	if got := f.postPlays(t, plays...); got.UnknownListIDs != 0 || got.Replaced != len(plays) {
		t.Errorf("the reports of progress are counted as %+v", got)
	}

	got := get[impact.Report](t, f, "/impact")
	arm := got.Arms.HeldBack
	requireNear(t, "the hit rate", arm.HitRate, 0, 0)
	requireNear(t, "the origin bytes", arm.OriginBytesPerUser, float64(arm.Plays)*2e9/4/float64(arm.Users), 1)
	requireNear(t, "the watch time", arm.WatchSecondsPerUser, float64(arm.Plays)*250/float64(arm.Users), 1e-6)
	const storedUsers = 4
	if got.Plays != users*playsEach || got.Users != users || arm.Users+got.Arms.Treated.Users != users+storedUsers || got.PositionDecay != nil ||
		len(got.OverTime) != 1 || got.OverTime[0].Plan != f.plan.ID || got.OverTime[0].ModelledHitRate != nil {
		t.Errorf("got %+v", got)
	}
	f.do(http.MethodDelete, "/users/7")
	if after := get[impact.Report](t, f, "/impact"); after.Plays != got.Plays-playsEach {
		t.Errorf("%d plays are left after an erasure", after.Plays)
	}
}

func TestImportedPlaysAreJudgedByTheKeptPlans(t *testing.T) {
	f := tinyFixture(t)
	list, later := f.recommend(t, "user=ana"), time.Now().Unix()+1
	file := "userId,movieId,timestamp,resolution,list_id\nana,3,50,,home\nana,3,200,,\n"
	for user := range 50 {
		file += fmt.Sprintf("%d,3,100,1080p,%s\n%[1]d,2,%[3]d,,\n", user, list.ListID, later)
	}
	_, err := f.app.Import(t.Context(), []string{writeFiles(t, map[string]string{"plays.csv": file})}, loaders.Options{})
	check(t, err)
	got := get[impact.Report](t, f, "/impact")
	if got.Plays != 101 || got.UnknownListIDs != 1 || got.Arms.Treated.Plays != 0 || len(got.OverTime) != 1 || got.OverTime[0].Plays != 100 || *got.OverTime[0].HitRate != 0.5 {
		t.Errorf("got %+v", got)
	}
	if plays := get[playsPage](t, f, "/users/ana/plays").Plays; plays[0].ListID != "home" {
		t.Errorf("ana's plays are %+v", plays)
	}
}

func TestPlaysToContinueAreFollowedButNotSteered(t *testing.T) {
	f := tinyFixture(t)
	continuing, _ := listid.Parse(f.recommend(t, "user=ana").ListID)
	continuing.Continuing = true
	var plays []records.NewPlay
	for user := range 100 {
		plays = append(plays, records.NewPlay{UserID: strconv.Itoa(user), TitleID: "2", Time: new(int64(100)), ListID: continuing.String(), Position: new(1)})
	}
	f.postPlays(t, plays...)
	got := get[impact.Report](t, f, "/impact")
	requireNear(t, "the follow rate", got.FollowRate, 1, 0)
	reader := f.store.NewReader()
	defer reader.Close()
	behaviour, err := impact.MeasureBehaviour(t.Context(), reader)
	check(t, err)
	requireNear(t, "the steered follow rate", behaviour.SteeredFollowRate, 0, 0)
	if got.PositionDecay != nil {
		t.Errorf("the decay is %+v", got.PositionDecay)
	}
}

func TestAnUnknownListIDNeverCostsThePlay(t *testing.T) {
	f := tinyFixture(t)
	own := f.recommend(t, "user=ana").ListID
	otherStamp, _ := listid.Parse(own)
	otherPlan := otherStamp
	otherStamp.Stamp++
	otherPlan.Plan++
	ids := []string{`"a\u0000\n b"`, `7`, `{}`}
	for _, id := range []string{"home", own[:len(own)-1], own + " ", strings.Repeat("L", 5000), otherStamp.String(), otherPlan.String()} {
		ids = append(ids, strconv.Quote(id))
	}
	var plays []string
	for _, id := range ids {
		for _, position := range []string{"2", "0", "-1", "1e30", `"top"`, "null"} {
			plays = append(plays, fmt.Sprintf(`{"user_id":"eve","title_id":"1","timestamp":%d,"list_id":%s,"position":%s}`, 1+len(plays), id, position))
		}
	}
	for range 2 { // A retry is counted in its answer, but is no new play.
		if got := decode[records.PlayCount](t, f.post("/plays", "["+strings.Join(plays, ",")+"]"), http.StatusOK); got.UnknownListIDs != len(plays) {
			t.Errorf("got %+v", got)
		}
	}
	stored := f.do(http.MethodGet, "/users/eve/plays").Body.String()
	if strings.Count(stored, "timestamp") != len(plays) || strings.Contains(stored, "list_id") || strings.Contains(stored, "position") {
		t.Errorf("stored %s", stored)
	}
	got := get[impact.Report](t, f, "/impact")
	if got.UnknownListIDs != len(plays) || got.Plays != 0 || got.FollowRate != nil || !strings.Contains(strings.Join(got.Notes, " "), "too little data") {
		t.Errorf("got %+v", got)
	}
}
