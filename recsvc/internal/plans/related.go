package plans

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/reactive"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// MaxSuccessors is how many a plan keeps for each title.
const MaxSuccessors = 48

// Related is what a plan knows of the titles to watch next and of those that are trending, by number in a catalog.
type Related struct {
	// Successors are each title's strongest, the strongest first.
	Successors [][]reactive.Successor
	// Raters counts each title's ratings.
	Raters []int
	// Hits has, for each reactive site, the hit probabilities of renditions. Those left out are 0.
	Hits map[string]map[int]float64
	// Trending has the recent plays at all sites, and TrendingAt those at each site that has any.
	Trending   []profiles.Scored
	TrendingAt map[string][]profiles.Scored
}

// StoredRelated is [Related] as it is stored. It numbers titles by their place
// in IDs, since the catalog may change under a plan.
type StoredRelated struct {
	IDs        []string               `json:"title_ids"`
	Successors StoredSuccessors       `json:"successors"`
	Hits       map[string][]StoredHit `json:"hits"`
	Trending   Trending               `json:"trending,omitzero"`
}

// StoredHit is a title, a resolution, and the probability that a reactive site holds that rendition.
type StoredHit [3]int32

// perMille is the unit of stored hit probabilities.
const perMille = 1000

// NewStoredHit packs a probability, and reports whether it is large enough to be kept.
func NewStoredHit(title int, resolution catalog.Resolution, probability float64) (hit StoredHit, ok bool) {
	rounded := int32(math.Round(probability * perMille))
	return StoredHit{int32(title), int32(resolution), rounded}, rounded > 0
}

func (h StoredHit) title() int32                   { return h[0] }
func (h StoredHit) resolution() catalog.Resolution { return catalog.Resolution(h[1]) }
func (h StoredHit) probability() float64           { return float64(h[2]) / perMille }

// Related reads the plan's co-watching, leaving out what c no longer has. A plan
// without that part has no successors and no trends.
func (p Plan) Related(reader *store.Reader, c *catalog.Catalog) (*Related, error) {
	byID, err := p.RelatedByID(reader)
	if err != nil {
		return nil, err
	}
	return byID.In(c), nil
}

// RelatedByID is what [Related] is made from, for any catalog.
type RelatedByID struct {
	stored StoredRelated
	raters map[string]int
}

// RelatedByID reads the plan's co-watching.
func (p Plan) RelatedByID(reader *store.Reader) (*RelatedByID, error) {
	raters, err := readPart[map[string]int](reader, p.ID, ratersPart)
	if err != nil {
		return nil, err
	}
	stored, err := readPart[StoredRelated](reader, p.ID, relatedPart)
	if err != nil && !errors.Is(err, store.ErrNoPart) {
		return nil, err
	}
	if err := stored.check(); err != nil {
		return nil, fmt.Errorf("plan %s: %w", p.ID, err)
	}
	return &RelatedByID{stored: stored, raters: raters}, nil
}

// In numbers the titles as c does, and leaves out those that it lacks.
func (byID *RelatedByID) In(c *catalog.Catalog) *Related {
	stored := &byID.stored
	r := &Related{Successors: stored.successors(c), Raters: make([]int, len(c.Titles())), Hits: map[string]map[int]float64{}}
	for title := range r.Raters {
		r.Raters[title] = byID.raters[c.Titles()[title].ID]
	}
	r.Trending, r.TrendingAt = stored.trendScores(stored.Trending.Everywhere, c), map[string][]profiles.Scored{}
	for site, trends := range stored.Trending.BySite {
		r.TrendingAt[site] = stored.trendScores(trends, c)
	}
	for site, hits := range stored.Hits {
		r.Hits[site] = map[int]float64{}
		for _, hit := range hits {
			if v, ok := c.FindRendition(stored.IDs[hit.title()], hit.resolution()); ok {
				r.Hits[site][v] = hit.probability()
			}
		}
	}
	return r
}

func (s StoredRelated) successors(c *catalog.Catalog) [][]reactive.Successor {
	numbers, known := make([]int, len(s.IDs)), make([]bool, len(s.IDs))
	for i, id := range s.IDs {
		numbers[i], known[i] = c.Find(id)
	}
	rows := make([][]reactive.Successor, len(c.Titles()))
	for i, row := range s.Successors {
		if !known[i] {
			continue
		}
		rows[numbers[i]] = slices.Grow(rows[numbers[i]], len(row))
		for _, next := range row {
			if known[next.Title] {
				rows[numbers[i]] = append(rows[numbers[i]], reactive.Successor{Title: int32(numbers[next.Title]), Users: next.Users})
			}
		}
	}
	return rows
}

func (s StoredRelated) check() error {
	unknown := func(title int32) bool { return title < 0 || int(title) >= len(s.IDs) }
	badSuccessor := func(next reactive.Successor) bool { return unknown(next.Title) || next.Users < 1 }
	badHit := func(hit StoredHit) bool {
		return unknown(hit.title()) || hit.probability() < 0 || hit.probability() > 1
	}
	damaged := len(s.Successors) != len(s.IDs) || !s.Trending.sound(len(s.IDs))
	for _, row := range s.Successors {
		damaged = damaged || slices.ContainsFunc(row, badSuccessor)
	}
	for _, hits := range s.Hits {
		damaged = damaged || slices.ContainsFunc(hits, badHit)
	}
	if damaged {
		return errors.New("its co-watching is damaged")
	}
	return nil
}

// checkRelated reports a part that could not be served.
func checkRelated(part []byte) error {
	var stored StoredRelated
	if err := json.Unmarshal(part, &stored); err != nil {
		return fmt.Errorf("its co-watching is damaged: %w", err)
	}
	return stored.check()
}
