package lists

import (
	"cmp"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/reactive"
	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// DefaultEpsilon is the share of the watch-next probabilities that shaping may move.
const DefaultEpsilon = 0.1

// Related is a list of titles to watch after one.
type Related struct {
	TitleID string `json:"title_id"`
	Site    string `json:"site"`
	Plan    string `json:"plan"`
	Tracking
	Epsilon float64 `json:"epsilon"`
	// CoWatched is false if no successor can be offered, so that the items are popular titles, and for similar titles.
	CoWatched bool          `json:"co_watched"`
	Items     []RelatedItem `json:"items"`
	// Unknown and Ignored are those of an [Answer].
	Unknown []string `json:"unknown_title_ids,omitempty"`
	Ignored []string `json:"ignored_parameters,omitempty"`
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
	Placing
	// URL is that of an [Item].
	URL string `json:"url,omitempty"`
}

// RelatedQuery asks for the titles to watch after one.
type RelatedQuery struct {
	TitleID string
	// UserID may be empty.
	UserID  string
	By      Relation
	Epsilon float64
	Query
}

// fillsUp reports whether popular titles follow the related ones. A query that release c0aa501
// would have read whole gets only the related ones, as it did there.
func (q *RelatedQuery) fillsUp() bool {
	return q.Offset != nil || q.UserID != "" || q.By != "" || q.Country != "" || q.AgeLimit != nil ||
		len(q.Genres)+len(q.AllGenres.Names)+len(q.Pins) > 0
}

// Related returns the likeliest titles to be watched after one, once their
// probabilities are shaped toward what the sites in reach are likely to hold.
func (s *Snapshot) Related(q RelatedQuery) (Related, error) {
	if err := cmp.Or(refusal.CheckID("title", q.TitleID), q.By.check(), refusal.InField("epsilon", reactive.CheckEpsilon(q.Epsilon))); err != nil {
		return Related{}, err
	}
	r, err := s.requestFor(q.UserID, q.Query)
	if err != nil {
		return Related{}, err
	}
	title, ok := s.FindTitle(r.tenant, q.TitleID)
	if !ok {
		return Related{}, refusal.NotFound("there is no title %q", q.TitleID)
	}
	known, err := s.rankings.get(s)
	if err != nil {
		return Related{}, err
	}
	if r.Plain {
		q.Epsilon = 0
	}
	w := newWatchNext(r, known, title, q.Epsilon)
	related, err := w.add(r.relatives(known, title, q.By))
	if err == nil && (!related || q.fillsUp()) {
		_, err = w.add(known.mostRated)
	}
	return Related{
		TitleID: q.TitleID, Site: s.home(r.reach), Plan: s.plan.ID, Epsilon: q.Epsilon,
		Tracking:  r.track(len(w.items), func(item int) bool { return w.items[item].Cached }),
		CoWatched: related && q.By != Similarity, Items: w.items, Unknown: distinct(r.unknown),
	}, err
}

// watchNext makes the sequence of which a request for related titles gets a part. The sequence
// has the pins, and then pools of candidates that are each shaped on their own.
type watchNext struct {
	*request
	known   *rankings
	epsilon float64
	window  *profiles.Window
	// taken has the pilots of the titles that are in the sequence, or in the pool that is being drawn.
	taken *roaring.Bitmap
	// length is that of the sequence so far, and pools counts its pools.
	length, pools int
	// items is the part that the request asks for.
	items []RelatedItem
}

// A candidate is a rendition with its probabilities, before and after shaping.
type candidate struct {
	rendition           int
	probability, shaped float64
}

func newWatchNext(r *request, known *rankings, title int, epsilon float64) *watchNext {
	r.Exclude = copyOf(r.Exclude)
	r.leaveOut(r.Exclude, title)
	w := &watchNext{
		request: r, known: known, epsilon: epsilon, taken: roaring.New(), items: []RelatedItem{},
		window: r.unranked(r.fromRanking(profiles.Ranking{}, r.history())),
	}
	for _, item := range r.pinned(w.window) {
		w.taken.AddInt(r.catalog.Pilot(item.Title))
		w.extend(candidate{rendition: item.Rendition})
	}
	return w
}

// add goes on with the sequence from some titles, the likeliest first, until the
// request has its items. It reports whether any of the titles could be offered.
func (w *watchNext) add(titles []profiles.Scored) (offered bool, err error) {
	for len(titles) > 0 && (len(w.items) < w.Count || w.pools == 0) {
		var pool []candidate
		if pool, titles = w.draw(titles); len(pool) == 0 {
			break
		}
		if err := w.shape(pool); err != nil {
			return false, err
		}
		for _, c := range pool {
			if w.pools > 0 { // The first pool has all of the probability, and the others only fill up.
				c = candidate{rendition: c.rendition}
			}
			w.extend(c)
		}
		w.pools++
		offered = true
	}
	return offered, nil
}

// draw returns the first titles that the request admits, with probabilities that add up to 1, and the titles after those.
func (w *watchNext) draw(titles []profiles.Scored) (pool []candidate, rest []profiles.Scored) {
	total := 0.0
	for rest = titles; len(rest) > 0 && len(pool) < max(plans.MaxSuccessors, w.Count); rest = rest[1:] {
		title, ok := w.window.ToPlay(int(rest[0].Title))
		if !ok {
			continue
		}
		if best, ok := w.window.Eligible(title); ok && w.taken.CheckedAdd(uint32(w.catalog.Pilot(title))) {
			pool = append(pool, candidate{rendition: best, probability: rest[0].Value})
			total += rest[0].Value
		}
	}
	for i := range pool {
		pool[i].probability /= total
	}
	return pool, rest
}

// shape sets the shaped probabilities, and sorts by them.
func (w *watchNext) shape(pool []candidate) error {
	probabilities, hits := make([]float64, len(pool)), make([]float64, len(pool))
	for i, c := range pool {
		probabilities[i] = c.probability
		hits[i], _ = w.hit(c.rendition)
	}
	shaped, err := reactive.Shape(probabilities, hits, w.epsilon)
	for i, probability := range shaped {
		pool[i].shaped = probability
	}
	slices.SortStableFunc(pool, func(a, b candidate) int { return cmp.Compare(b.shaped, a.shaped) })
	return err
}

// extend puts a candidate at the end of the sequence.
func (w *watchNext) extend(c candidate) {
	if w.length++; w.length <= w.offset || len(w.items) == w.Count {
		return
	}
	t := &w.catalog.Titles()[w.catalog.TitleOf(c.rendition)]
	item := RelatedItem{
		TitleID: t.ID, Title: t.Name, Genres: t.Genres, Placing: placingOf(t),
		Resolution: w.catalog.Rendition(c.rendition).Resolution, Probability: c.probability, ShapedProbability: c.shaped,
	}
	item.HitProbability, item.Cached = w.hit(c.rendition)
	item.URL = w.address(c.rendition, item.Cached)
	w.items = append(w.items, item)
}

// hit takes the reactive sites in reach as independent.
func (w *watchNext) hit(rendition int) (probability float64, cached bool) {
	if w.holder(w.reach, rendition) != "" && w.catalog.DecodesHeld(rendition, w.Decoder) {
		return 1, true
	}
	for _, site := range w.reach {
		probability += (1 - probability) * w.known.Hits[w.sites[site].name][rendition]
	}
	return probability, false
}
