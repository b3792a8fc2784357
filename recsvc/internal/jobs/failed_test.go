package jobs

import (
	"context"
	"errors"
	"log/slog"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

func TestAFailedRefreshIsReportedUntilAnotherMakesAPlan(t *testing.T) {
	r := NewRunner(nil, slog.New(slog.DiscardHandler))
	defer r.Close()
	expectAfter := func(kind string, outcome Outcome, ending error, want bool) {
		t.Helper()
		job, err := r.Start(kind, func(context.Context, Report) (Outcome, error) { return outcome, ending })
		if err != nil {
			t.Fatal(err)
		}
		state := r.SeeThrough(t.Context(), job.ID)
		if got := r.RefreshFailed(t.Context()); got != want {
			t.Fatalf("after job %s, a %s that %s: got %v", job.ID, kind, state, got)
		}
	}
	broken := errors.New("broken")
	expectAfter(Fill, Outcome{}, broken, false)
	expectAfter(Refresh, Outcome{}, broken, true)
	expectAfter(Refresh, Outcome{}, context.Canceled, true)
	for range 2 * Kept {
		expectAfter(Fill, Outcome{}, nil, true)
	}
	expectAfter(Refresh, Outcome{}, nil, false)

	expectAfter(Refresh, Outcome{}, broken, true)
	withheld, err := Withhold(&plans.Comparison{From: "1"})
	expectAfter(Refresh, withheld, err, false)
}
