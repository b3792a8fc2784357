package simulator

import (
	"math"
	"testing"
	"time"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/app"
	"github.com/recsvc/recsvc/recsvc/internal/ingest"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refresh"
	"github.com/recsvc/recsvc/recsvc/internal/sample"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// sampleApp serves a small sample that ends yesterday, as the demo's does.
func sampleApp(t *testing.T) *app.App {
	dir := t.TempDir()
	size := sample.Size{Users: 500, Titles: 600, Ratings: 10_000, Plays: 10_000, Sites: 2, Days: 30, Series: 10, Rules: true, Unweighted: true, Until: time.Now()}
	check(t, sample.Write(t.Context(), dir, size, 1))
	s, err := store.Create(t.TempDir())
	check(t, err)
	t.Cleanup(func() { check(t, s.Close()) })
	_, err = ingest.Files(t.Context(), s, []string{dir}, loaders.Options{})
	check(t, err)
	a, err := app.New(s, app.Options{})
	check(t, err)
	t.Cleanup(a.Close)
	return a
}

func replan(t *testing.T, a *app.App) *lists.Snapshot {
	settings := plans.Suggested()
	settings.Model, settings.Effort, settings.Holdback = "genre", 0.01, 0.2
	result, err := refresh.Job{Settings: settings}.Run(t.Context(), a.Store())
	check(t, err)
	check(t, result.Store(t.Context(), a.Store()))
	check(t, a.Reload())
	snapshot, err := a.Snapshot()
	check(t, err)
	return snapshot
}

func TestTheFirstBatchIsMeasuredAndFeedsTheNextPlan(t *testing.T) {
	a := sampleApp(t)
	first := replan(t, a).Plan()
	viewers, err := New(t.Context(), a, 1)
	check(t, err)
	check(t, viewers.Play(t.Context(), FirstBatch))

	report, err := a.Impact.Report(t.Context())
	check(t, err)
	if report.UnknownListIDs > 0 || report.FollowRate == nil || report.PositionDecay == nil || report.CorrectedDifference.HitRate == nil {
		t.Errorf("got %+v", report)
	}
	next := replan(t, a).Plan()
	savings, _ := next.Savings()
	if math.Abs(savings.FollowRate-FollowRate) > 0.025 || math.Abs(next.PositionDecay-PositionDecay) > 0.15 {
		t.Errorf("the next plan has a follow rate of %v and a decay of %v", savings.FollowRate, next.PositionDecay)
	}
	if was, is := first.Sites[0].Forecast, next.Sites[0].Forecast; is != was {
		t.Errorf("the plays have left the sample's views behind: the forecast was %q, and is %q", was, is)
	}
}
