package refresh

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// A modelKind is a scoring model that can be trained and stored. A model is
// always opened from its stored form, so that plans and answers agree exactly.
type modelKind struct {
	name  string
	train func(context.Context, *Dataset) (stored []byte, err error)
	open  func(c *catalog.Catalog, stored []byte, views []int) (profiles.Model, error)
}

// GivenScores is the model of a plan that was made for another recommender's scores.
const GivenScores = "scores"

// modelKinds has the default first, and that of given scores last.
var modelKinds = []modelKind{
	{"hybrid", trainHybrid, openHybrid},
	{"genre", trainNothing, func(c *catalog.Catalog, _ []byte, _ []int) (profiles.Model, error) {
		return profiles.NewGenreModel(c), nil
	}},
	{GivenScores, trainNothing, func(c *catalog.Catalog, _ []byte, views []int) (profiles.Model, error) {
		return profiles.NewGivenModel(c, views), nil
	}},
}

func trainNothing(context.Context, *Dataset) ([]byte, error) { return nil, nil }

func trainHybrid(ctx context.Context, d *Dataset) ([]byte, error) {
	hybrid, err := profiles.TrainHybrid(ctx, d.Catalog, d.Histories())
	if err != nil {
		return nil, err
	}
	return hybrid.MarshalBinary()
}

func openHybrid(c *catalog.Catalog, stored []byte, _ []int) (profiles.Model, error) {
	var hybrid profiles.Hybrid
	if err := hybrid.UnmarshalBinary(stored); err != nil {
		return nil, err
	}
	return hybrid.Model(c), nil
}

// Models names the models that learn from ratings, the default first.
func Models() []string {
	var names []string
	for _, kind := range modelKinds[:len(modelKinds)-1] {
		names = append(names, kind.name)
	}
	return names
}

func findModel(name string) (modelKind, error) {
	i := slices.IndexFunc(modelKinds, func(kind modelKind) bool { return kind.name == name })
	if i < 0 {
		return modelKind{}, fmt.Errorf("model %q is not one of %s", name, strings.Join(Models(), ", "))
	}
	return modelKinds[i], nil
}

// Trained is what was learnt from the ratings. It names titles by id, so it
// also serves a catalog that has changed since.
type Trained struct {
	kind    modelKind
	weights []byte
	views   map[string]int
}

// Train learns a model from the ratings of d.
func (d *Dataset) Train(ctx context.Context, model string) (*Trained, error) {
	kind, err := findModel(model)
	if err != nil {
		return nil, err
	}
	t := &Trained{kind: kind, views: map[string]int{}}
	if t.weights, err = kind.train(ctx, d); err != nil {
		return nil, fmt.Errorf("training the %s model: %w", model, err)
	}
	counts := make([]int, len(d.Catalog.Titles()))
	for _, u := range d.Users {
		for _, rated := range u.Ratings {
			counts[rated.Title]++
		}
	}
	for title, count := range counts {
		if count > 0 {
			t.views[d.Catalog.Titles()[title].ID] = count
		}
	}
	return t, nil
}

// Ranker applies what was learnt to a catalog.
func (t *Trained) Ranker(c *catalog.Catalog) (*profiles.Ranker, error) {
	views := make([]int, len(c.Titles()))
	for i, title := range c.Titles() {
		views[i] = t.views[title.ID]
	}
	model, err := t.kind.open(c, t.weights, views)
	if err != nil {
		return nil, fmt.Errorf("opening the %s model: %w", t.kind.name, err)
	}
	return profiles.NewRanker(c, model, views), nil
}
