package plans

import (
	"context"
	"slices"

	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// History is the plans that are kept.
type History struct {
	// Current is the id of the plan in service, if there is one.
	Current string `json:"current,omitempty"`
	// Plans are summaries, newest first.
	Plans []Plan `json:"plans"`
}

// ReadHistory reads a summary of each plan that is kept.
func ReadHistory(reader *store.Reader) (History, error) { return History{}.Update(reader) }

// Update is [ReadHistory], but reads only the plans that h lacks, since a plan never changes.
func (h History) Update(reader *store.Reader) (History, error) {
	history := History{Plans: []Plan{}}
	ids, err := reader.Plans()
	if err != nil || len(ids) == 0 {
		return history, err
	}
	for _, id := range ids {
		if i := slices.IndexFunc(h.Plans, func(p Plan) bool { return p.ID == id }); i >= 0 {
			history.Plans = append(history.Plans, h.Plans[i])
			continue
		}
		plan, err := Read(reader, id)
		if err != nil {
			return History{}, err
		}
		history.Plans = append(history.Plans, plan.Summary())
	}
	history.Current, err = reader.CurrentPlan()
	return history, err
}

// Rollback puts a plan that is kept in service, with its model and settings.
// One that cannot be served is refused, and nothing changes.
func Rollback(ctx context.Context, s *store.Store, id string) (Plan, error) {
	plan, err := Servable(s, id)
	if err != nil {
		return Plan{}, err
	}
	return plan, s.SetCurrentPlan(ctx, plan.ID)
}

// Servable returns a plan that is kept, or why it cannot be served with the present catalog.
func Servable(s *store.Store, id string) (Plan, error) {
	reader := s.NewReader()
	defer reader.Close()
	plan, err := Read(reader, id)
	if err != nil {
		return Plan{}, err
	}
	_, err = plan.Ranker(reader)
	return plan, err
}
