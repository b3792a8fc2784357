package refresh

import (
	"context"
	"maps"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/joint/reactive"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// CoWatching is the part of a plan that watch-next and trending lists draw on. It travels as JSON.
type CoWatching struct {
	// IDs, Successors and Trending are as they are stored.
	IDs        []string                  `json:"title_ids"`
	Successors [][]plans.StoredSuccessor `json:"successors"`
	Trending   plans.Trending            `json:"trending,omitzero"`
	Notes      []string                  `json:"notes,omitempty"`
}

// CoWatching is the step that counts what users liked after each title.
func (in *Input) CoWatching(ctx context.Context) (CoWatching, error) {
	c, histories := in.data.Catalog, profiles.PoolHistories(in.data.Catalog, in.data.Histories())
	rows, users, err := reactive.Successors(ctx, len(c.Titles()), histories, plans.MaxSuccessors)
	if err != nil {
		return CoWatching{}, err
	}
	co := CoWatching{Successors: make([][]plans.StoredSuccessor, len(rows)), Trending: in.trending}
	if users < len(histories) {
		co.Notes = []string{"co-watching for /related is counted for a sample of " + table.Count(users) + " users"}
	}
	for title, row := range rows {
		co.IDs = append(co.IDs, c.Titles()[title].ID)
		for _, s := range row {
			co.Successors[title] = append(co.Successors[title], plans.NewStoredSuccessor(s))
		}
	}
	return co, nil
}

// withHits joins the co-watching with what the groups' reactive sites are likely to hold.
func (co CoWatching) withHits(groups []GroupPlan) plans.StoredRelated {
	stored := plans.StoredRelated{IDs: co.IDs, Successors: co.Successors, Trending: co.Trending, Hits: map[string][]plans.StoredHit{}}
	for _, g := range groups {
		maps.Copy(stored.Hits, g.Hits)
	}
	return stored
}

// addPlays adds an audience's plays to those of a reactive site, scaled to add up to weight.
func (t *tally) addPlays(audience *joint.Audience, weight float64) {
	if t.Reactive == "" {
		return
	}
	plays, total := audience.Plays(), 0.0
	for _, n := range plays {
		total += n
	}
	if t.plays == nil {
		t.plays = make([]float64, len(plays))
	}
	for v, n := range plays {
		t.plays[v] += weight * ratio(n, total)
	}
}

// hits returns what a reactive site is likely to hold.
func (t *tally) hits(c *catalog.Catalog) (hits []plans.StoredHit) {
	for v, probability := range hitProbabilities(c, t.plays, t.Reactive, t.Capacity) {
		if hit, ok := plans.NewStoredHit(c.TitleOf(v), c.Rendition(v).Resolution, probability); ok {
			hits = append(hits, hit)
		}
	}
	return hits
}

// reactiveHitRate is the share of plays that a cache which fills itself would serve.
func reactiveHitRate(c *catalog.Catalog, plays []float64, eviction catalog.Eviction, capacity int64) float64 {
	var hits, all float64
	for v, probability := range hitProbabilities(c, plays, eviction, capacity) {
		hits += plays[v] * probability
		all += plays[v]
	}
	return ratio(hits, all)
}

func hitProbabilities(c *catalog.Catalog, plays []float64, eviction catalog.Eviction, capacity int64) []float64 {
	sizes := make([]int64, len(plays))
	for v := range sizes {
		sizes[v] = c.Rendition(v).Size
	}
	return reactive.HitProbabilities(eviction, plays, sizes, capacity)
}
