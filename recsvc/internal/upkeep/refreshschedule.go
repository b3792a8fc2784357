package upkeep

import (
	"context"
	"slices"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

// RefreshEvery refreshes, with the settings in service, whenever the newest plan
// is an interval old, and at once if there is none. A refresh that makes no plan,
// or withholds it, is tried again after an interval, or within a minute while there
// is no plan to serve. It returns when ctx ends.
func (r *Refresher) RefreshEvery(ctx context.Context, interval time.Duration) {
	var tried time.Time
	for ctx.Err() == nil {
		wait := time.Until(nextRefresh(r.lastPlanned(), tried, interval))
		if wait <= 0 {
			tried, wait = time.Now(), min(interval, time.Minute)
			_, _ = r.StartScheduled() // It is refused only if one runs, or the service is closed or cut off.
		}
		select {
		case <-ctx.Done():
		case <-time.After(wait):
		}
	}
}

func nextRefresh(planned, tried time.Time, interval time.Duration) time.Time {
	if planned.IsZero() {
		return tried.Add(min(interval, time.Minute))
	}
	return slices.MaxFunc([]time.Time{planned, tried}, time.Time.Compare).Add(interval)
}

// lastPlanned is when the newest plan was made, or zero if none can be read. It
// is not the time of the plan in service, or a rollback would be undone at once.
func (r *Refresher) lastPlanned() time.Time {
	reader := r.service.Store().NewReader()
	defer reader.Close()
	ids, err := reader.Plans()
	if err != nil || len(ids) == 0 {
		return time.Time{}
	}
	plan, _ := plans.Read(reader, ids[0])
	return plan.Created
}
