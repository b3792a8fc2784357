package api

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
	"github.com/recsvc/recsvc/recsvc/internal/jobs"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// ruinedFixture has a plan for six titles with simulated renditions. Since then
// one real rendition has come, which leaves the other five titles with none.
func ruinedFixture(t *testing.T) fixture {
	settings := plans.Defaults()
	settings.Model = "genre"
	f := newFixture(t, settings, writeFiles(t, map[string]string{"movies.csv": tinyFiles["movies.csv"], "ratings.csv": tinyFiles["ratings.csv"]}))
	later := writeFiles(t, map[string]string{"renditions.csv": "movieId,resolution,size_bytes\n3,480p,1GB\n"})
	_, err := f.app.Import(t.Context(), []string{later}, loaders.Options{})
	check(t, err)
	return f
}

func (f fixture) expectWithheldMetric(t *testing.T, want string) {
	t.Helper()
	if page := f.do(http.MethodGet, "/metrics").Body.String(); !strings.Contains(page, "\nrecsvc_plan_withheld "+want+"\n") {
		t.Errorf("recsvc_plan_withheld is not %s", want)
	}
}

func TestScheduleWithholdsADrasticChangeUntilItIsAccepted(t *testing.T) {
	const warning = "the titles that can be recommended fall from 6 to 1"
	f := ruinedFixture(t)
	f.expectWithheldMetric(t, "0")

	ctx, stop := context.WithCancel(t.Context())
	var schedule sync.WaitGroup
	schedule.Go(func() { f.app.Refresher.RefreshEvery(ctx, time.Second) })
	clustertest.Eventually(t, "a scheduled refresh", func() error {
		if len(f.app.Jobs.List(ctx)) == 0 {
			return refusal.ErrNotFound
		}
		return nil
	})
	stop()
	schedule.Wait()
	var job jobs.Job
	clustertest.Eventually(t, "its end", func() error {
		if job = decode[jobList](t, f.do(http.MethodGet, "/jobs"), http.StatusOK).Jobs[0]; job.State == jobs.Running {
			return job.InTheWay()
		}
		return nil
	})
	if job.State != jobs.Failed || !job.Withheld || job.Plan != "" || !strings.Contains(job.Error, warning) {
		t.Fatalf("the scheduled refresh ended as %+v", job)
	}
	if history := decode[plans.History](t, f.do(http.MethodGet, "/plans"), http.StatusOK); history.Current != "1" || len(history.Plans) != 1 {
		t.Errorf("the plans are %+v", history)
	}
	f.expectWithheldMetric(t, "1")

	job = f.runRefresh(t, "")
	if job.State != jobs.Succeeded || !job.Comparison.Drastic() || !slices.Contains(job.Comparison.Warnings, warning) {
		t.Errorf("the operator's refresh ended as %+v", job)
	}
	if plan := f.currentPlan(t); plan.ID != "2" || !plan.Comparison.Drastic() || plan.Comparison.From != "1" {
		t.Errorf("the plan in service is %+v", plan)
	}
	f.expectWithheldMetric(t, "0")

	if job = f.runRefresh(t, ""); job.Comparison == nil || job.Comparison.Drastic() {
		t.Errorf("a refresh of the same data ended as %+v", job)
	}
}
