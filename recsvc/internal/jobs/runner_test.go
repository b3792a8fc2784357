package jobs

import (
	"context"
	"errors"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

func untilCancelled(ctx context.Context, report Report) (Outcome, error) {
	report("first", 0.5)
	report("second", 0.25)
	<-ctx.Done()
	return Outcome{}, errors.New("stopped")
}

func TestOneJobOfAKindRunsUntilItIsCancelled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := NewRunner(nil, slog.New(slog.DiscardHandler))
		first, _ := r.Start("a", untilCancelled)
		if _, err := r.Start("a", untilCancelled); !errors.Is(err, refusal.ErrConflict) {
			t.Errorf("a second job of the kind: %v", err)
		}
		other, _ := r.Start("b", untilCancelled)
		synctest.Wait()
		if job, _ := r.Get(t.Context(), first.ID); job.State != Running || job.Stage != "second" || job.Progress != 0.5 {
			t.Errorf("while it runs: %+v", job)
		}
		if job, err := r.Cancel(t.Context(), first.ID); err != nil || job.State != Cancelled || job.Error != "" {
			t.Errorf("cancelling: %+v, %v", job, err)
		}
		r.Close()
		if job, _ := r.Get(t.Context(), other.ID); job.State != Cancelled {
			t.Errorf("after Close: %+v", job)
		}
		if _, err := r.Start("a", untilCancelled); !errors.Is(err, refusal.ErrUnavailable) {
			t.Errorf("starting after Close: %v", err)
		}
	})
}

func TestPanicsFailOnlyTheirJobsAndTheLastAreKept(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := NewRunner(nil, slog.New(slog.DiscardHandler))
		defer r.Close()
		long, _ := r.Start("long", untilCancelled)
		for range 2 * Kept {
			if _, err := r.Start("short", func(context.Context, Report) (Outcome, error) { panic("secret") }); err != nil {
				t.Fatal(err)
			}
			synctest.Wait()
		}
		kept := r.List(t.Context())
		if len(kept) != Kept+1 || kept[Kept].ID != long.ID || kept[Kept].State != Running {
			t.Fatalf("kept %+v", kept)
		}
		if job := kept[0]; job.State != Failed || job.Error == "" || strings.Contains(job.Error, "secret") {
			t.Errorf("the last job: %+v", job)
		}
	})
}
