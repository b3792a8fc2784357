package joint

import (
	"cmp"
	"context"
	"fmt"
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
	// Plain has the viewer get their best list under every policy. Their tolerance should be 0.
	Plain bool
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
		Device: v.Device, Clearance: v.Clearance, Tolerance: v.Tolerance, Plain: v.Plain,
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

	sizes sizes

	windows func() [][]profiles.Span // by viewer, of offers
	best    []profiles.List          // by viewer
	// shortlists is by viewer, and has nil for those who must be scored again.
	shortlists []*profiles.Shortlist
	// served counts, by viewer, the items of their list that other sites hold. It may be nil.
	served     []int32
	unprompted []float64 // by rendition: expected plays
	forecast   []float64 // by rendition: views, or nil
}

// NewAudience scores the viewers and finds their windows, on all cores. It keeps
// viewers, which must not change afterwards.
func NewAudience(ctx context.Context, r *profiles.Ranker, viewers []Viewer, lists Lists) (*Audience, error) {
	return NewAudienceFor(ctx, r, viewers, lists, Policies()...)
}

// NewAudienceFor is [NewAudience] that keeps of each viewer only what some policies need.
// It can be planned for by any other policy too, which may then score the viewers again.
func NewAudienceFor(ctx context.Context, r *profiles.Ranker, viewers []Viewer, lists Lists, policies ...Policy) (*Audience, error) {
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
	needed, err := needsOf(policies, lists)
	if err != nil {
		return nil, err
	}
	a := &Audience{ranker: r, viewers: viewers, lists: lists, shares: lists.slotShares(r.Catalog()), sizes: sizesOf(r.Catalog())}
	if err := a.scoreAll(ctx, needed); err != nil {
		return nil, err
	}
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
	p := &solver.Problem{Capacity: r.capacities(), Items: make([]solver.Item, len(value))}
	for v, size := range a.sizes.alone {
		p.Items[v] = solver.Item{Size: size, Value: value[v]}
	}
	if len(p.Capacity) == 1 {
		return p
	}
	for title := range c.Titles() {
		bin := r.bin(c.Titles()[title].ID)
		for v, end := c.Renditions(title); v < end; v++ {
			p.Items[v].Bin = bin
		}
	}
	return p
}

// problem is the joint problem. Its value is the expected number of hits.
func (a *Audience) problem(r request) *solver.Problem {
	p := a.knapsack(a.unprompted, r)
	p.Offers, p.Viewers = a.ranker.Offers(), make([]solver.Viewer, 0, len(a.viewers))
	shared := map[*profiles.Span]int{} // by window: the one viewer who stands for all who share it
	for u, window := range a.windows() {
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
