package refresh

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/joint/reactive"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/store"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// MaxSuccessors is how many a plan keeps for each title.
const MaxSuccessors = 48

// perMille is the unit of stored hit probabilities.
const perMille = 1000

// Related is what a plan knows of the titles to watch next, by number in a catalog.
type Related struct {
	// Successors are each title's strongest, the strongest first.
	Successors [][]reactive.Successor
	// Views counts each title's ratings.
	Views []int
	// Hits has, for each reactive site, the hit probabilities of renditions. Those left out are 0.
	Hits map[string]map[int]float64
}

// storedRelated numbers titles by their place in IDs, since the catalog may change under a plan.
type storedRelated struct {
	IDs []string `json:"title_ids"`
	// Successors has pairs of a title and a number of users.
	Successors [][][2]int32 `json:"successors"`
	// Hits has triples of a title, a resolution and a probability in thousandths.
	Hits map[string][][3]int32 `json:"hits"`
}

// Histories returns each user's ratings.
func (d *Dataset) Histories() []profiles.History {
	histories := make([]profiles.History, len(d.Users))
	for i, u := range d.Users {
		histories[i] = u.Ratings
	}
	return histories
}

// CoWatching is the part of a plan that watch-next lists draw on. It travels as JSON.
type CoWatching struct {
	// IDs and Successors are as they are stored.
	IDs        []string     `json:"title_ids"`
	Successors [][][2]int32 `json:"successors"`
	Notes      []string     `json:"notes,omitempty"`
}

// CoWatching is the step that counts what users liked after each title.
func (in *Input) CoWatching(ctx context.Context) (CoWatching, error) {
	c, histories := in.data.Catalog, in.data.Histories()
	rows, users, err := reactive.Successors(ctx, len(c.Titles()), histories, MaxSuccessors)
	if err != nil {
		return CoWatching{}, err
	}
	co := CoWatching{Successors: make([][][2]int32, len(rows))}
	if users < len(histories) {
		co.Notes = []string{"co-watching for /related is counted for a sample of " + table.Count(users) + " users"}
	}
	for title, row := range rows {
		co.IDs = append(co.IDs, c.Titles()[title].ID)
		for _, s := range row {
			co.Successors[title] = append(co.Successors[title], [2]int32{s.Title, s.Users})
		}
	}
	return co, nil
}

func packRelated(co CoWatching, groups []GroupPlan) ([]byte, error) {
	stored := storedRelated{IDs: co.IDs, Successors: co.Successors, Hits: map[string][][3]int32{}}
	for _, g := range groups {
		maps.Copy(stored.Hits, g.Hits)
	}
	return json.Marshal(stored)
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

func (t *tally) hits(c *catalog.Catalog) (hits [][3]int32) {
	sizes := make([]int64, len(t.plays))
	for v := range sizes {
		sizes[v] = c.Rendition(v).Size
	}
	for v, probability := range reactive.HitProbabilities(t.Reactive, t.plays, sizes, t.Capacity) {
		if rounded := int32(math.Round(probability * perMille)); rounded > 0 {
			hits = append(hits, [3]int32{int32(c.TitleOf(v)), int32(c.Rendition(v).Resolution), rounded})
		}
	}
	return hits
}

// Related reads the plan's co-watching, leaving out what c no longer has. A plan
// without that part has no successors.
func (p Plan) Related(reader *store.Reader, c *catalog.Catalog) (*Related, error) {
	views, err := readPart[map[string]int](reader, p.ID, viewsPart)
	if err != nil {
		return nil, err
	}
	stored, err := readPart[storedRelated](reader, p.ID, relatedPart)
	if err != nil && !errors.Is(err, store.ErrNoPart) {
		return nil, err
	}
	if err := stored.check(); err != nil {
		return nil, fmt.Errorf("plan %s: %w", p.ID, err)
	}
	r := &Related{Successors: stored.successors(c), Views: make([]int, len(c.Titles())), Hits: map[string]map[int]float64{}}
	for title, t := range c.Titles() {
		r.Views[title] = views[t.ID]
	}
	for site, hits := range stored.Hits {
		r.Hits[site] = map[int]float64{}
		for _, hit := range hits {
			if v, ok := c.FindRendition(stored.IDs[hit[0]], catalog.Resolution(hit[1])); ok {
				r.Hits[site][v] = float64(hit[2]) / perMille
			}
		}
	}
	return r, nil
}

func (s storedRelated) successors(c *catalog.Catalog) [][]reactive.Successor {
	numbers, known := make([]int, len(s.IDs)), make([]bool, len(s.IDs))
	for i, id := range s.IDs {
		numbers[i], known[i] = c.Find(id)
	}
	rows := make([][]reactive.Successor, len(c.Titles()))
	for i, row := range s.Successors {
		for _, pair := range row {
			if known[i] && known[pair[0]] {
				rows[numbers[i]] = append(rows[numbers[i]], reactive.Successor{Title: int32(numbers[pair[0]]), Users: pair[1]})
			}
		}
	}
	return rows
}

func (s storedRelated) check() error {
	unknown := func(title int32) bool { return title < 0 || int(title) >= len(s.IDs) }
	damaged := len(s.Successors) != len(s.IDs)
	for _, row := range s.Successors {
		damaged = damaged || slices.ContainsFunc(row, func(pair [2]int32) bool { return unknown(pair[0]) || pair[1] < 1 })
	}
	for _, hits := range s.Hits {
		damaged = damaged || slices.ContainsFunc(hits, func(hit [3]int32) bool { return unknown(hit[0]) || hit[2] < 0 || hit[2] > perMille })
	}
	if damaged {
		return errors.New("its co-watching is damaged")
	}
	return nil
}

// checkRelated reports a part that could not be served.
func checkRelated(part []byte) error {
	var stored storedRelated
	if err := json.Unmarshal(part, &stored); err != nil {
		return fmt.Errorf("its co-watching is damaged: %w", err)
	}
	return stored.check()
}
