package lists

import (
	"cmp"
	"slices"
	"sync"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/reactive"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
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
	// URL is that of an [Item].
	URL string `json:"url,omitempty"`
}

// Related returns the likeliest titles to be watched after one, once their
// probabilities are shaped toward what the sites in reach are likely to hold.
func (s *Snapshot) Related(titleID string, epsilon float64, q Query) (Related, error) {
	if err := cmp.Or(refusal.CheckID("title", titleID), refusal.InField("epsilon", reactive.CheckEpsilon(epsilon))); err != nil {
		return Related{}, err
	}
	nobody, err := s.user("")
	if err != nil {
		return Related{}, err
	}
	r, err := s.newRequest(nobody, q)
	if err != nil {
		return Related{}, err
	}
	title, ok := s.FindTitle(r.tenant, titleID)
	if !ok {
		return Related{}, refusal.NotFound("there is no title %q", titleID)
	}
	known, err := s.coWatching.get(s)
	if err != nil {
		return Related{}, err
	}
	w := watchNext{request: r, known: known, title: title, eligible: r.window(r.fromModel(&r.user.scored().taste)).Eligible}
	answer := Related{TitleID: titleID, Site: s.home(r.reach), Plan: s.plan.ID, Epsilon: epsilon, Items: w.offer(known.Successors[title])}
	if answer.CoWatched = len(answer.Items) > 0; !answer.CoWatched {
		answer.Items = w.offer(known.popular)
	}
	err = shapeItems(answer.Items, epsilon)
	answer.Items = answer.Items[:min(len(answer.Items), r.Count)]
	return answer, err
}

// watchNext is a request whose source of scores is what others watched after a title.
type watchNext struct {
	*request
	known *coWatching
	title int
	// eligible applies the request's terms to a title, and returns the rendition to offer.
	eligible func(title int) (rendition int, ok bool)
}

// offer returns the first candidates that the request admits, with probabilities that add up to 1.
func (w watchNext) offer(candidates []reactive.Successor) []RelatedItem {
	items, users := []RelatedItem{}, 0.0
	for _, candidate := range candidates {
		title := int(candidate.Title)
		best, ok := w.eligible(title)
		if !ok || title == w.title {
			continue
		}
		t, item := &w.catalog.Titles()[title], RelatedItem{Probability: float64(candidate.Users)}
		item.TitleID, item.Title, item.Genres, item.Resolution = t.ID, t.Name, t.Genres, w.catalog.Rendition(best).Resolution
		item.HitProbability, item.Cached = w.hit(best)
		item.URL = w.address(best, item.Cached)
		users += item.Probability
		if items = append(items, item); len(items) == max(plans.MaxSuccessors, w.Count) {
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
	if w.holder(w.reach, rendition) != "" && w.catalog.DecodesHeld(rendition, w.Decoder) {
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

func (l *lazyCoWatching) get(s *Snapshot) (*coWatching, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.known != nil {
		return l.known, nil
	}
	reader := s.store.NewReader()
	defer reader.Close()
	related, err := s.plan.Related(reader, s.catalog)
	if err != nil {
		return nil, err
	}
	popular := make([]reactive.Successor, len(related.Raters))
	for title, raters := range related.Raters {
		popular[title] = reactive.Successor{Title: int32(title), Users: int32(raters + 1)}
	}
	slices.SortStableFunc(popular, func(a, b reactive.Successor) int { return cmp.Compare(b.Users, a.Users) })
	l.known = &coWatching{related, popular}
	return l.known, nil
}
