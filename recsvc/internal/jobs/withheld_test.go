package jobs

import (
	"context"
	"log/slog"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

func TestAWithheldPlanIsRememberedUntilARefreshSucceeds(t *testing.T) {
	var log strings.Builder
	r := NewRunner(nil, slog.New(slog.NewTextHandler(&log, nil)))
	defer r.Close()
	run := func(kind string, outcome Outcome, cause error) {
		job, err := r.Start(kind, func(context.Context, Report) (Outcome, error) { return outcome, cause })
		if err != nil {
			t.Fatal(err)
		}
		r.SeeThrough(t.Context(), job.ID)
	}
	drastic := &plans.Comparison{From: "1", Warnings: []string{"all is lost"}}
	outcome, cause := Withhold(drastic)
	run(Refresh, outcome, cause)
	run(Refresh, Outcome{}, context.Canceled)
	for range 2 * Kept {
		run(Fill, Outcome{Plan: "1"}, nil)
	}
	if !r.Withholding(t.Context(), "1") || r.Withholding(t.Context(), "2") {
		t.Error("want a plan withheld in favour of plan 1, and of no other")
	}
	run(Refresh, Outcome{Plan: "2", Comparison: drastic}, nil)
	if r.Withholding(t.Context(), "1") {
		t.Error("a plan is still withheld after a refresh has succeeded")
	}
	if got := strings.Count(log.String(), "all is lost"); got != 2 {
		t.Errorf("the log has the warning %d times, want once for each refresh:\n%s", got, &log)
	}
}
