package plans

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/models"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// The parts of a stored plan.
const (
	planPart  = "plan"
	modelPart = "model"
	// ratersPart counts each title's ratings.
	ratersPart = "views"
	// A plan is served with or without relatedPart.
	relatedPart = "related"
	// Only a plan with a holdback has blindPart.
	blindPart = "blind"
)

// Current stands for the id of the plan in service.
const Current = "current"

// Read reads one of the plans that are kept, or reports [store.ErrNoPlan]. The id may be [Current].
func Read(reader *store.Reader, id string) (p Plan, err error) {
	if id == Current {
		if id, err = reader.CurrentPlan(); err != nil {
			return Plan{}, err
		}
	}
	p, err = readPart[Plan](reader, id, planPart)
	p.ID = id
	return p, err
}

// Recipe returns the one by which the plan's catalog is derived.
func (p Plan) Recipe() dataset.Recipe {
	return dataset.Recipe{Simulated: p.Simulated, Seed: p.Seed, Ladder: p.Ladder, Planned: p.Created, Keeping: p.Keeping}
}

// SteersStrangersFreely reports whether the plan's cache was chosen for lists that give users
// of unknown taste any cached title. Such a plan has no ladder, and is served as it was planned.
func (p Plan) SteersStrangersFreely() bool { return p.Ladder == nil }

// Catalog returns the store's present catalog, as the plan serves it.
func (p Plan) Catalog(reader *store.Reader) (*catalog.Catalog, error) {
	recipe := p.Recipe()
	if p.Implied {
		raters, err := readPart[map[string]int](reader, p.ID, ratersPart)
		if err != nil {
			return nil, err
		}
		recipe.Implied = slices.Collect(maps.Keys(raters))
	}
	return recipe.ReadCatalog(reader)
}

// Ranker joins a stored plan's model with the store's present catalog.
func (p Plan) Ranker(reader *store.Reader) (*profiles.Ranker, error) {
	joined, err := p.Join(reader)
	return joined.Ranker, err
}

func (p Plan) rank(trained models.Trained, c *catalog.Catalog) (*profiles.Ranker, error) {
	ranker, err := trained.Ranker(c)
	if err != nil {
		return nil, err
	}
	return p.Weigh(ranker), nil
}

// Dataset reads what a refresh with a stored plan's settings would, and applies
// the plan's model to it. Nothing is trained.
func (p Plan) Dataset(ctx context.Context, reader *store.Reader) (*dataset.Dataset, *profiles.Ranker, error) {
	trained, err := p.trained(reader)
	if err != nil {
		return nil, nil, err
	}
	options := p.Loading()
	if options.Scores, err = p.Scores(ctx, reader); err != nil {
		return nil, nil, err
	}
	d, err := dataset.Load(ctx, reader, options)
	if err != nil {
		return nil, nil, err
	}
	ranker, err := p.rank(trained, d.Catalog)
	return d, ranker, err
}

// Scores returns the given scores for which a stored plan was made, or nil if it has a model of its own.
func (p Plan) Scores(ctx context.Context, reader *store.Reader) (dataset.Scores, error) {
	if p.Model != models.Given {
		return nil, nil
	}
	return reader.PlanUsers(ctx, p.ID)
}

// ReadUser reads a user as the plan sees them, with their given scores if it has any.
// It reports whether anything is stored of them.
func (p Plan) ReadUser(reader *store.Reader, id string, c *catalog.Catalog) (u dataset.User, stored bool, err error) {
	u, stored, err = dataset.ReadUser(reader, id, c)
	if err != nil || p.Model != models.Given {
		return u, stored, err
	}
	record, err := reader.PlanUser(p.ID, id)
	u.Scores, _ = dataset.DecodeScores(record, c)
	return u, stored || u.Scores != nil, err
}

func (p Plan) trained(reader *store.Reader) (t models.Trained, err error) {
	t.Model = p.Model
	if err := models.Check(p.Model); err != nil {
		return t, fmt.Errorf("plan %s: %w", p.ID, err)
	}
	if t.Weights, err = reader.PlanPart(p.ID, modelPart); err != nil {
		return t, err
	}
	t.Raters, err = readPart[map[string]int](reader, p.ID, ratersPart)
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
