package jobs

import (
	"context"
	"fmt"
	"strings"

	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// Withhold returns the outcome and the error with which a scheduled refresh ends when its plan is a drastic change.
func Withhold(c *plans.Comparison) (Outcome, error) {
	err := fmt.Errorf("the new plan is a drastic change, so plan %s stays in service: %s; "+
		"correct the data, or accept the change with `recsvc refresh --keep-settings` or POST /refresh",
		c.From, strings.Join(c.Warnings, "; "))
	return Outcome{Comparison: c, Withheld: true}, err
}

// Withholding reports whether a scheduled refresh has withheld a plan in favour
// of the one in service, and no refresh has succeeded since.
func (r *Runner) Withholding(ctx context.Context, inService string) bool {
	for _, job := range r.List(ctx) {
		if job.Withheld {
			return job.Comparison.From == inService
		}
		if job.Kind == Refresh && job.State == Succeeded {
			return false
		}
	}
	return false
}

// lastVerdict returns the newest refresh that has succeeded or withheld its plan, or nil. The mutex must be held.
func (r *Runner) lastVerdict() *task {
	for _, t := range r.tasks {
		if t.job.Withheld || t.job.Kind == Refresh && t.job.State == Succeeded {
			return t
		}
	}
	return nil
}
