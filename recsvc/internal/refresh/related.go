package refresh

import (
	"context"
	"maps"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/joint/reactive"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// CoWatching is the part of a plan that watch-next and trending lists draw on. It travels as JSON.
type CoWatching struct {
	// IDs, Successors and Trending are as they are stored.
	IDs        []string               `json:"title_ids"`
	Successors plans.StoredSuccessors `json:"successors"`
	Trending   plans.Trending         `json:"trending,omitzero"`
	Notes      []string               `json:"notes,omitempty"`
}

// A Survey is what [Outline.CoWatching] needs to know of all the users. It travels as JSON.
type Survey struct {
	// UserIDs are those of the sample for which co-watching is counted, and Users counts all.
	UserIDs  []string       `json:"user_ids"`
	Users    int            `json:"users"`
	Trending plans.Trending `json:"trending,omitzero"`
}

// sampleUsers returns the places of the users for whom co-watching is counted.
func sampleUsers(d *dataset.Dataset) []int {
	return reactive.Sample(profiles.PoolHistories(d.Catalog, d.Histories()))
}

// Survey needs no model, so another machine can count co-watching while this one trains.
func (in *Input) Survey() Survey {
	return Survey{UserIDs: in.data.UserIDs(in.sample), Users: len(in.data.Users), Trending: in.trending}
}

// CoWatching is the step that counts what users liked after each title.
func (in *Input) CoWatching(ctx context.Context) (CoWatching, error) {
	sampled := make([]profiles.History, len(in.sample))
	for i, u := range in.sample {
		sampled[i] = in.data.Users[u].Ratings
	}
	return in.Survey().count(ctx, in.data.Catalog, sampled)
}

// CoWatching is [Input.CoWatching], and reads only the survey's users.
func (o *Outline) CoWatching(ctx context.Context, reader *store.Reader, s Survey) (CoWatching, error) {
	sample, err := o.data.LoadPart(ctx, reader, dataset.Summary{}, dataset.Part{UserIDs: s.UserIDs})
	if err != nil {
		return CoWatching{}, err
	}
	return s.count(ctx, sample.Catalog, sample.Histories())
}

func (s Survey) count(ctx context.Context, c *catalog.Catalog, sampled []profiles.History) (CoWatching, error) {
	rows, err := reactive.SampleSuccessors(ctx, len(c.Titles()), profiles.PoolHistories(c, sampled), plans.MaxSuccessors)
	if err != nil {
		return CoWatching{}, err
	}
	co := CoWatching{Successors: rows, Trending: s.Trending}
	if len(sampled) < s.Users {
		co.Notes = []string{"co-watching for /related is counted for a sample of " + table.Count(len(sampled)) + " users"}
	}
	for title := range rows {
		co.IDs = append(co.IDs, c.Titles()[title].ID)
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
