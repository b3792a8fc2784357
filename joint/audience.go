package joint

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/internal/solver"
	"github.com/recsvc/recsvc/profiles"
)

// Viewer is a user as a plan sees them: with nothing left to a default, and with
// titles by number.
type Viewer struct {
	Profile profiles.Profile
	// Device is the most that the viewer's device can play.
	Device catalog.Resolution
	// Weight is the probability that the viewer follows a recommendation.
	Weight float64
	// Tolerance is the share of the best list's preference that may be given up.
	Tolerance float64
	// Clearance says which titles the viewer may watch.
	Clearance catalog.Clearance
}

// Lists says what every viewer's list is like.
type Lists struct {
	// Count is the length of a list.
	Count int
	// IncludeSeen admits the titles that the viewer has rated.
	IncludeSeen bool
	// PositionDecay says how much less each later slot of a list is played; see [profiles.SlotShares].
	PositionDecay float64
}

// Query returns what a viewer's list is for. A plan is made for these queries, so
// a server that starts from the same one gives each viewer the planned list.
func (l Lists) Query(v Viewer) profiles.Query {
	return profiles.Query{
		Device: v.Device, Clearance: v.Clearance, Tolerance: v.Tolerance,
		Count: l.Count, PositionDecay: l.PositionDecay, IncludeSeen: l.IncludeSeen,
	}
}

// Audience is the viewers of one cache, with their windows. It is immutable, and
// any number of plans may be made for it at once.
type Audience struct {
	ranker  *profiles.Ranker
	viewers []Viewer
	lists   Lists
	shares  []float64 // by slot

	windows [][]profiles.Span // by viewer, of offers
	best    []profiles.List   // by viewer
	// served counts, by viewer, the items of their list that other sites hold. It may be nil.
	served     []int32
	offers     []profiles.Span
	unprompted []float64 // by rendition: expected plays
	forecast   []float64 // by rendition: views, or nil
}

// NewAudience scores the viewers and finds their windows, on all cores. It keeps
// viewers, which must not change afterwards.
func NewAudience(ctx context.Context, r *profiles.Ranker, viewers []Viewer, lists Lists) (*Audience, error) {
	if lists.Count < 1 {
		return nil, fmt.Errorf("count %d is not at least 1", lists.Count)
	}
	if err := profiles.CheckPositionDecay(lists.PositionDecay); err != nil {
		return nil, err
	}
	for u, viewer := range viewers {
		if err := viewer.check(r.Catalog()); err != nil {
			return nil, fmt.Errorf("viewer %d: %w", u, err)
		}
	}
	a := &Audience{
		ranker: r, viewers: viewers, lists: lists, offers: r.Offers(), shares: lists.slotShares(r.Catalog()),
		windows: make([][]profiles.Span, len(viewers)), best: make([]profiles.List, len(viewers)),
	}

	demand := r.NewDemand()
	shards := split(len(viewers))
	forks := make([]*profiles.Demand, len(shards))
	inParallel(len(shards), func(shard int) {
		var spans []profiles.Span
		// Viewers without ratings share a window with all who have their device and tolerance.
		strangers := map[strangerKind][]profiles.Span{}
		forks[shard] = demand.Fork()
		for u, w := range a.windowsOf(shards[shard]) {
			if ctx.Err() != nil {
				return
			}
			viewer := &viewers[u]
			if viewer.Profile.Empty() {
				kind := viewer.kind()
				if strangers[kind] == nil {
					strangers[kind] = w.AppendOffers(nil)
				}
				a.windows[u] = strangers[kind]
			} else {
				spans = w.AppendOffers(spans[:0])
				a.windows[u] = slices.Clone(spans)
			}
			a.best[u] = w.Top(nil)
			forks[shard].Add(w, 1-viewer.Weight)
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	for _, fork := range forks {
		demand.Join(fork)
	}
	a.unprompted = demand.Plays()
	return a, nil
}

// strangerKind is all that sets apart the viewers of whom nothing is known.
type strangerKind struct {
	device    catalog.Resolution
	tolerance float64
	clearance catalog.Clearance
}

func (v Viewer) kind() strangerKind { return strangerKind{v.Device, v.Tolerance, v.Clearance} }

func (v Viewer) check(c *catalog.Catalog) error {
	if !(v.Weight >= 0 && v.Weight <= 1) {
		return fmt.Errorf("weight %v is not between 0 and 1", v.Weight)
	}
	return cmp.Or(profiles.CheckTolerance(v.Tolerance), v.Profile.Check(c))
}

// windowsOf scores a shard's viewers in turn. Each window lasts until the next.
func (a *Audience) windowsOf(s shard) iter.Seq2[int, *profiles.Window] {
	return func(yield func(int, *profiles.Window) bool) {
		var taste profiles.Taste
		for u := s.first; u < s.end; u++ {
			viewer := &a.viewers[u]
			a.ranker.Score(viewer.Profile, &taste)
			if !yield(u, a.ranker.Window(&taste, a.lists.Query(*viewer))) {
				return
			}
		}
	}
}

// Unprompted returns each rendition's expected plays by viewers who follow no recommendation.
func (a *Audience) Unprompted() []float64 { return slices.Clone(a.unprompted) }

// slotShares returns those of the slots that a catalog can fill.
func (l Lists) slotShares(c *catalog.Catalog) []float64 {
	const longest = 1 << 20
	shares := profiles.SlotShares(min(l.Count, longest), l.PositionDecay)
	return shares[:min(len(shares), len(c.Titles())+1)]
}

// promptedPlays is the chance that a viewer plays the item in a slot of their list.
func (a *Audience) promptedPlays(u, slot int) float64 {
	if a.lists.PositionDecay == 0 {
		return a.evenPlays(u)
	}
	return a.viewers[u].Weight * a.shares[slot]
}

// evenPlays is promptedPlays in the joint problem, to which all slots are alike.
func (a *Audience) evenPlays(u int) float64 { return a.viewers[u].Weight / float64(a.lists.Count) }

// knapsack is the problem of caching the most value, by rendition.
func (a *Audience) knapsack(value []float64, r request) *solver.Problem {
	c := a.ranker.Catalog()
	p := &solver.Problem{Capacity: r.capacities(), Items: make([]solver.Item, 0, len(value))}
	for title, t := range c.Titles() {
		bin := r.bin(t.ID)
		for v, end := c.Renditions(title); v < end; v++ {
			p.Items = append(p.Items, solver.Item{Size: sizeAlone(c, v), Value: value[v], Bin: bin})
		}
	}
	return p
}

// problem is the joint problem. Its value is the expected number of hits.
func (a *Audience) problem(r request) *solver.Problem {
	p := a.knapsack(a.unprompted, r)
	p.Offers, p.Viewers = a.offers, make([]solver.Viewer, 0, len(a.viewers))
	shared := map[*profiles.Span]int{} // by window: the one viewer who stands for all who share it
	for u, window := range a.windows {
		weight, need := a.evenPlays(u), int32(len(a.best[u].Items))
		if a.served != nil {
			need -= a.served[u]
		}
		if weight == 0 || need <= 0 || len(window) == 0 {
			continue
		}
		if a.viewers[u].Profile.Empty() {
			if first, ok := shared[&window[0]]; ok {
				p.Viewers[first].Weight += weight
				continue
			}
			shared[&window[0]] = len(p.Viewers)
		}
		p.Viewers = append(p.Viewers, solver.Viewer{Weight: weight, Need: need, Window: window})
	}
	return p
}
