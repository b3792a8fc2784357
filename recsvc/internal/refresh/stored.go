package refresh

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// The parts of a stored plan.
const (
	planPart  = "plan"
	modelPart = "model"
	viewsPart = "views"
	// A plan is served with or without relatedPart.
	relatedPart = "related"
)

// Store makes the result the plan in service, and gives it its id.
func (r *Result) Store(ctx context.Context, s *store.Store) error {
	bundle, err := r.Bundle()
	if err != nil {
		return err
	}
	r.Plan.ID, err = s.AddPlanWithout(ctx, r.erasures, bundle.Parts, bundle.Users)
	return err
}

// CurrentPlan reads the plan in service, or reports [store.ErrNoPlan].
func CurrentPlan(reader *store.Reader) (Plan, error) {
	id, err := reader.CurrentPlan()
	if err != nil {
		return Plan{}, err
	}
	return ReadPlan(reader, id)
}

// ReadPlan reads one of the plans that are kept. The id may be [Current].
func ReadPlan(reader *store.Reader, id string) (Plan, error) {
	if id == Current {
		return CurrentPlan(reader)
	}
	p, err := readPart[Plan](reader, id, planPart)
	p.ID = id
	return p, err
}

// Ranker joins a stored plan's model with the store's present catalog.
func (p Plan) Ranker(reader *store.Reader) (*profiles.Ranker, error) {
	t, err := p.trained(reader)
	if err != nil {
		return nil, err
	}
	titles, err := reader.Titles()
	if err != nil {
		return nil, err
	}
	c, err := newCatalog(titles, p.Simulated, p.Seed)
	if err != nil {
		return nil, err
	}
	return t.Ranker(c)
}

func (p Plan) trained(reader *store.Reader) (t Trained, err error) {
	if t.kind, err = findModel(p.Model); err != nil {
		return t, fmt.Errorf("plan %s: %w", p.ID, err)
	}
	if t.weights, err = reader.PlanPart(p.ID, modelPart); err != nil {
		return t, err
	}
	t.views, err = readPart[map[string]int](reader, p.ID, viewsPart)
	return t, err
}

func readPart[T any](reader *store.Reader, id, name string) (part T, err error) {
	data, err := reader.PlanPart(id, name)
	if err != nil {
		return part, err
	}
	if err := json.Unmarshal(data, &part); err != nil {
		return part, fmt.Errorf("reading part %q of plan %s: %w", name, id, err)
	}
	return part, nil
}
