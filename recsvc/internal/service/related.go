package service

import (
	"cmp"
	"slices"
	"sync"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/reactive"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// DefaultEpsilon is the share of the watch-next probabilities that shaping may move.
const DefaultEpsilon = 0.1

// Related is a list of titles to watch after one.
type Related struct {
	TitleID string  `json:"title_id"`
	Site    string  `json:"site"`
	Plan    string  `json:"plan"`
	Epsilon float64 `json:"epsilon"`
	// CoWatched is false if no successor can be offered, so that the items are popular titles.
	CoWatched bool          `json:"co_watched"`
	Items     []RelatedItem `json:"items"`
}

// RelatedItem is a rendition to watch next.
type RelatedItem struct {
	TitleID           string             `json:"title_id"`
	Title             string             `json:"title"`
	Genres            []string           `json:"genres"`
	Resolution        catalog.Resolution `json:"resolution"`
	Probability       float64            `json:"probability"`
	ShapedProbability float64            `json:"shaped_probability"`
	// Cached is of a planned site. HitProbability also counts what a reactive one is likely to hold.
	Cached         bool    `json:"cached"`
	HitProbability float64 `json:"hit_probability"`
}

// Related returns the likeliest titles to be watched after one, once their
// probabilities are shaped toward what the sites in reach are likely to hold.
func (s *Service) Related(titleID string, epsilon float64, q Query) (Related, error) {
	if err := catalog.CheckID(titleID); err != nil {
		return Related{}, refusal.Invalid("title", "%v", err)
	}
	if err := reactive.CheckEpsilon(epsilon); err != nil {
		return Related{}, refusal.FieldError{Field: "epsilon", Detail: err.Error()}
	}
	snapshot, err := s.current()
	if err != nil {
		return Related{}, err
	}
	visitor := snapshot.newPerson(dataset.User{}, false)
	query, sites, err := snapshot.resolve(q, visitor.query, visitor.reach)
	if err != nil {
		return Related{}, err
	}
	title, ok := snapshot.findTitle(q.Tenant, titleID)
	if !ok {
		return Related{}, refusal.NotFound("there is no title %q", titleID)
	}
	known, err := snapshot.coWatching.get(s.store, snapshot)
	if err != nil {
		return Related{}, err
	}
	w := watchNext{snapshot: snapshot, known: known, title: title, query: query, reach: sites}
	answer := Related{TitleID: titleID, Plan: snapshot.plan.ID, Epsilon: epsilon, Items: w.offer(known.Successors[title])}
	if answer.CoWatched = len(answer.Items) > 0; !answer.CoWatched {
		answer.Items = w.offer(known.popular)
	}
	if len(sites) > 0 {
		answer.Site = snapshot.sites[sites[0]].name
	}
	err = shapeItems(answer.Items, epsilon)
	answer.Items = answer.Items[:min(len(answer.Items), query.Count)]
	return answer, err
}

// watchNext is one request for related titles.
type watchNext struct {
	*snapshot
	known *coWatching
	title int
	query profiles.Query
	reach reach
}

// offer returns the first candidates that the request admits, with probabilities that add up to 1.
func (w watchNext) offer(candidates []reactive.Successor) []RelatedItem {
	items, users, device := []RelatedItem{}, 0.0, w.catalog.Rank(w.query.Device)
	for _, candidate := range candidates {
		title := int(candidate.Title)
		best, playable := w.catalog.Best(title, device)
		if !playable || title == w.title || w.query.Exclude != nil && w.query.Exclude.ContainsInt(title) {
			continue
		}
		t, item := &w.catalog.Titles()[title], RelatedItem{Probability: float64(candidate.Users)}
		item.TitleID, item.Title, item.Genres, item.Resolution = t.ID, t.Name, t.Genres, w.catalog.Rendition(best).Resolution
		item.HitProbability, item.Cached = w.hit(best)
		users += item.Probability
		if items = append(items, item); len(items) == max(plans.MaxSuccessors, w.query.Count) {
			break
		}
	}
	for i := range items {
		items[i].Probability /= users
	}
	return items
}

// hit takes the reactive sites in reach as independent.
func (w watchNext) hit(rendition int) (probability float64, cached bool) {
	if w.holder(w.reach, rendition) != "" {
		return 1, true
	}
	for _, site := range w.reach {
		probability += (1 - probability) * w.known.Hits[w.sites[site].name][rendition]
	}
	return probability, false
}

// shapeItems sets the shaped probabilities, and sorts by them.
func shapeItems(items []RelatedItem, epsilon float64) error {
	probabilities, hits := make([]float64, len(items)), make([]float64, len(items))
	for i, item := range items {
		probabilities[i], hits[i] = item.Probability, item.HitProbability
	}
	shaped, err := reactive.Shape(probabilities, hits, epsilon)
	for i, probability := range shaped {
		items[i].ShapedProbability = probability
	}
	slices.SortStableFunc(items, func(a, b RelatedItem) int { return cmp.Compare(b.ShapedProbability, a.ShapedProbability) })
	return err
}

type coWatching struct {
	*plans.Related
	// popular has every title, the most rated first. Each counts one user more, so that none has probability 0.
	popular []reactive.Successor
}

// lazyCoWatching reads a plan's co-watching when it is first asked for, and again after a failure.
type lazyCoWatching struct {
	mu    sync.Mutex
	known *coWatching
}

func (l *lazyCoWatching) get(st *store.Store, s *snapshot) (*coWatching, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.known != nil {
		return l.known, nil
	}
	reader := st.NewReader()
	defer reader.Close()
	related, err := s.plan.Related(reader, s.catalog)
	if err != nil {
		return nil, err
	}
	popular := make([]reactive.Successor, len(related.Raters))
	for title, views := range related.Raters {
		popular[title] = reactive.Successor{Title: int32(title), Users: int32(views + 1)}
	}
	slices.SortStableFunc(popular, func(a, b reactive.Successor) int { return cmp.Compare(b.Users, a.Users) })
	l.known = &coWatching{related, popular}
	return l.known, nil
}
