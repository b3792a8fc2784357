package service

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

func untilCancelled(ctx context.Context, report func(string, float64)) (outcome, error) {
	report("first", 0.5)
	report("second", 0.25)
	<-ctx.Done()
	return outcome{}, errors.New("stopped")
}

func TestOneJobOfAKindRunsUntilItIsCancelled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var s Service
		first, _ := s.jobs.start("a", untilCancelled)
		if _, err := s.jobs.start("a", untilCancelled); !errors.Is(err, refusal.ErrConflict) {
			t.Errorf("a second job of the kind: %v", err)
		}
		other, _ := s.jobs.start("b", untilCancelled)
		synctest.Wait()
		if job, _ := s.Job(first.ID); job.State != JobRunning || job.Stage != "second" || job.Progress != 0.5 {
			t.Errorf("while it runs: %+v", job)
		}
		if job, err := s.CancelJob(t.Context(), first.ID); err != nil || job.State != JobCancelled || job.Error != "" {
			t.Errorf("cancelling: %+v, %v", job, err)
		}
		s.Close()
		if job, _ := s.Job(other.ID); job.State != JobCancelled {
			t.Errorf("after Close: %+v", job)
		}
		if _, err := s.jobs.start("a", untilCancelled); !errors.Is(err, refusal.ErrUnavailable) {
			t.Errorf("starting after Close: %v", err)
		}
	})
}

func TestPanicsFailOnlyTheirJobsAndTheLastAreKept(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var s Service
		defer s.Close()
		long, _ := s.jobs.start("long", untilCancelled)
		for range 2 * KeptJobs {
			if _, err := s.jobs.start("short", func(context.Context, func(string, float64)) (outcome, error) { panic("secret") }); err != nil {
				t.Fatal(err)
			}
			synctest.Wait()
		}
		jobs := s.Jobs()
		if len(jobs) != KeptJobs+1 || jobs[KeptJobs].ID != long.ID || jobs[KeptJobs].State != JobRunning {
			t.Fatalf("kept %+v", jobs)
		}
		if job := jobs[0]; job.State != JobFailed || job.Error == "" || strings.Contains(job.Error, "secret") {
			t.Errorf("the last job: %+v", job)
		}
	})
}

func TestNextRefresh(t *testing.T) {
	var never time.Time
	noon := time.Date(2030, 1, 1, 12, 0, 0, 0, time.UTC)
	for name, c := range map[string]struct{ planned, tried, want time.Time }{
		"no plan":            {never, never, never.Add(time.Minute)},
		"no plan, and tried": {never, noon, noon.Add(time.Minute)},
		"planned since":      {noon, noon.Add(-time.Minute), noon.Add(time.Hour)},
		"failed since":       {noon.Add(-time.Hour), noon, noon.Add(time.Hour)},
	} {
		if got := nextRefresh(c.planned, c.tried, time.Hour); !got.Equal(c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
