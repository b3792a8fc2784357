package dashboard_test

import (
	"encoding/json"
	"math"
	"net/http"
	"testing"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/api"
	"github.com/recsvc/recsvc/recsvc/internal/impact"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
	"github.com/recsvc/recsvc/recsvc/internal/simulator"
)

// watchedServer has a plan with a holdback, and enough plays under it for every figure.
func watchedServer(t *testing.T) *server {
	dir := t.TempDir()
	check(t, sample.Write(t.Context(), dir, sample.Size{Users: 400, Titles: 300, Ratings: 6000, Sites: 2, Capacity: 300e9, Unweighted: true}, 1))
	s := newServer(t, api.Access{}, dir)
	s.refresh(`{"policy": "ordered", "count": 10, "model": "genre", "effort": 0.01, "holdback": 0.4}`)
	viewers, err := simulator.New(t.Context(), s.app, 1)
	check(t, err)
	check(t, viewers.Play(t.Context(), 4000))
	return s
}

func signedPoints(share float64) string {
	if share < 0 {
		return "−" + fixed(math.Abs(100*share), 1) + " points"
	}
	return "+" + fixed(100*share, 1) + " points"
}

func TestImpactShowsWhatTheAPIMeasured(t *testing.T) {
	t.Parallel()
	s := watchedServer(t)
	r, p := get[impact.Report](s, "/impact"), s.open("impact")
	written := func(e *impact.Estimate, unit func(float64) string) []string {
		t.Helper()
		if e == nil {
			t.Fatalf("an estimate is missing: %+v", r)
		}
		return []string{unit(e.Value), unit(e.Low) + " to " + unit(e.High)}
	}
	share, number := func(x float64) string { return percent(x, 1) }, func(x float64) string { return fixed(x, 2) }
	p.shows("#follow-rate, #follow-rate + dd", append(written(r.FollowRate, share), "60% (assumed)")...)
	p.shows("#position-decay, #position-decay + dd", written(r.PositionDecay, number)...)
	p.showsRows(`#impact-arms [data-column="Hit rate"]`, [][]string{
		written(r.Arms.Treated.HitRate, share), written(r.Arms.HeldBack.HitRate, share), written(r.Arms.HeldBackReplayed.HitRate, share),
		written(r.Difference.HitRate, signedPoints), written(r.CorrectedDifference.HitRate, signedPoints),
	})
	p.shows("#impact-verdict", written(r.CorrectedDifference.HitRate, signedPoints)[1])
	p.shows(`#impact-arms [data-column="Plays per user"]`, written(r.Arms.HeldBack.PlaysPerUser, number)...)
	p.shows(`#impact-over-time [data-column="Measured"]`, share(*r.OverTime[0].HitRate))
	p.shows(`#impact-over-time [data-column="Modelled"]`, share(*r.OverTime[0].ModelledHitRate))
	p.shows("#impact-over-time .chart g")
	p.showsRows("#labels .badge", [][]string{{"Measured"}})
	p.audit()

	// The form shows the measured values, and no other change in it sets them.
	p.goTo("overview")
	p.click("#refresh-start")
	p.shows("#refresh-status", "plan 2")
	p.click("#settings summary")
	p.choose("#setting-policy", "ravir")
	p.click("#refresh-start")
	p.shows("#refresh-status", "plan 3")
	if plan := get[plans.Plan](s, "/plans/current"); plan.WeightBasis != plans.Measured || plan.DecayBasis != plans.Measured {
		t.Errorf("got %+v", plan.Settings)
	}
	p.shows("#habits", "(measured)")
	p.click("#measure-position_decay")
	p.click("#refresh-start")
	p.shows("#habits", "(set)", "(measured)")
}

func TestImpactSaysHowToStartAndShowsTheLogs(t *testing.T) {
	t.Parallel()
	s := plannedServer(t)
	p := s.open("impact")
	p.shows("#impact-start", "list_id", "holdback", "--access-log")

	report := get[map[string]json.RawMessage](s, "/impact")
	report["simulated_viewers"] = json.RawMessage(`true`)
	report["caches"] = json.RawMessage(`[{"site": "<b>east</b>", "day": "2025-03-01", "requests": 1200, "hit_rate": 0.5, "byte_hit_rate": 0.625}]`)
	s.detour("GET /impact", func(w http.ResponseWriter, _ *http.Request) {
		_ = json.NewEncoder(w).Encode(report) // The browser may have gone.
	})
	p.click("#impact-update")
	p.showsRows("#impact-caches tbody tr", [][]string{{"2025-03-01", "<b>east</b>", "1,200", "50.0%", "62.5%"}})
	p.shows("#labels", "Simulated viewers")
}

func TestAPlayNamesItsListAndPosition(t *testing.T) {
	t.Parallel()
	s := plannedServer(t)
	list := get[lists.Answer](s, "/recommend?user=3")
	p := s.open("viewer?user=3")
	p.click("#picks-aware-2-play")
	p.shows("#viewer-status", "played")
	plays := get[struct{ Plays []profiles.Play }](s, "/users/3/plays").Plays
	if len(plays) != 1 || plays[0].TitleID != list.Items[1].TitleID || plays[0].ListID != list.ListID || plays[0].Position != 2 {
		t.Errorf("got %+v from the list %s", plays, list.ListID)
	}
}
