// Package models has the scoring models that a plan can be made with. Each is
// trained on a dataset, stored with the plan, and opened for a catalog.
package models

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
)

// A kind is one scoring model. A model is always opened from its stored form,
// so that plans and answers agree exactly.
type kind struct {
	name string
	// train returns the stored form. It is nil for a model that has nothing to learn.
	train func(context.Context, *dataset.Dataset) ([]byte, error)
	// open reads the stored form.
	open func(stored []byte) (fit, error)
}

// A fit applies a model to a catalog. raters counts each title's ratings, by number.
type fit func(c *catalog.Catalog, raters []int) profiles.Model

// kinds has the default first.
var kinds = []kind{
	hybrid,
	genre,
	given,
}

// Names returns those of the models that learn from ratings, the default first.
func Names() []string {
	var names []string
	for _, k := range kinds {
		if k.name != Given {
			names = append(names, k.name)
		}
	}
	return names
}

// Check reports a name that is no model's.
func Check(name string) error {
	_, err := find(name)
	return err
}

func find(name string) (kind, error) {
	i := slices.IndexFunc(kinds, func(k kind) bool { return k.name == name })
	if i < 0 {
		return kind{}, fmt.Errorf("model %q is not one of %s", name, strings.Join(Names(), ", "))
	}
	return kinds[i], nil
}

// Trained is what was learnt from the ratings. It names titles by id, so it
// also serves a catalog that has changed since.
type Trained struct {
	Model string
	// Weights is the model's stored form.
	Weights []byte
	// Raters counts, for each title that has any, the users who have rated it.
	// Where the catalog is implied by the evidence, it has every title.
	Raters map[string]int
}

// Train learns a model from the ratings of a dataset.
func Train(ctx context.Context, model string, d *dataset.Dataset) (Trained, error) {
	k, err := find(model)
	if err != nil {
		return Trained{}, err
	}
	t := Trained{Model: model, Raters: countRaters(d)}
	if k.train != nil {
		if t.Weights, err = k.train(ctx, d); err != nil {
			return Trained{}, fmt.Errorf("training the %s model: %w", model, err)
		}
	}
	return t, nil
}

func countRaters(d *dataset.Dataset) map[string]int {
	counts := make([]int, len(d.Catalog.Titles()))
	for _, u := range d.Users {
		for _, rated := range u.Ratings {
			counts[rated.Title]++
		}
	}
	raters := map[string]int{}
	for title, count := range counts {
		if count > 0 || d.Implied {
			raters[d.Catalog.Titles()[title].ID] = count
		}
	}
	return raters
}

// Ranker applies what was learnt to a catalog.
func (t Trained) Ranker(c *catalog.Catalog) (*profiles.Ranker, error) {
	opened, err := t.Open()
	if err != nil {
		return nil, err
	}
	return opened.Ranker(c), nil
}

// Opened is a trained model that has been read, to be applied to any number of catalogs.
type Opened struct {
	// Raters is [Trained.Raters].
	Raters map[string]int
	fit    fit
}

// Open reads the stored form, and does not keep it.
func (t Trained) Open() (Opened, error) {
	k, err := find(t.Model)
	if err != nil {
		return Opened{}, err
	}
	fit, err := k.open(t.Weights)
	if err != nil {
		return Opened{}, fmt.Errorf("opening the %s model: %w", t.Model, err)
	}
	return Opened{Raters: t.Raters, fit: fit}, nil
}

// Ranker applies what was learnt to a catalog.
func (o Opened) Ranker(c *catalog.Catalog) *profiles.Ranker {
	raters := make([]int, len(c.Titles()))
	for title := range raters {
		raters[title] = o.Raters[c.Titles()[title].ID]
	}
	return profiles.NewRanker(c, o.fit(c, raters), raters)
}
