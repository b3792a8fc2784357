package plans

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/models"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Joined is a plan's model joined with a catalog. It keeps the model open, so that it can follow changes to titles.
type Joined struct {
	Ranker *profiles.Ranker
	plan   *Plan
	model  models.Opened
}

// Join joins a stored plan's model with the store's present catalog.
func (p Plan) Join(reader *store.Reader) (Joined, error) {
	trained, err := p.trained(reader)
	if err != nil {
		return Joined{}, err
	}
	joined := Joined{plan: &p}
	var opening sync.WaitGroup
	var unopened error
	opening.Go(func() { joined.model, unopened = trained.Open() })
	recipe := p.Recipe()
	if p.Implied {
		recipe.Implied = slices.Collect(maps.Keys(trained.Raters))
	}
	c, err := recipe.ReadCatalog(reader)
	opening.Wait()
	if err := cmp.Or(err, unopened); err != nil {
		return Joined{}, err
	}
	return joined.with(c), nil
}

// Revised returns what [Plan.Join] would, after a change to these titles. It reads nothing but them.
func (j Joined) Revised(reader *store.Reader, titleIDs []string) (Joined, error) {
	implied := func(id string) bool {
		_, rated := j.model.Raters[id]
		return rated && j.plan.Implied
	}
	c, err := j.plan.Recipe().ReviseCatalog(reader, j.Ranker.Catalog(), titleIDs, implied)
	if err != nil {
		return Joined{}, err
	}
	if !c.SharesShape(j.Ranker.Catalog()) {
		return j.with(c), nil
	}
	j.Ranker = j.Ranker.Edited(c)
	return j, nil
}

func (j Joined) with(c *catalog.Catalog) Joined {
	j.Ranker = j.plan.Weigh(j.model.Ranker(c))
	return j
}
