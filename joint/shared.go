package joint

import (
	"context"
	"iter"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/internal/solver"
)

// The renditions of a title may share bytes: its audio and subtitles, and the lower rung that is
// kept with each. A knapsack cannot say that, so the solver first charges every rendition for all
// that it needs. What that counts twice is then given back, and spent; see [Audience.spendShared].

// ownSize is a rendition's size without its title's audio and subtitles.
func ownSize(c *catalog.Catalog, v int) int64 {
	r := c.Rendition(v)
	return r.Size - r.Shared
}

// sizeAlone is what a rendition takes on a server that holds nothing else of its title.
func sizeAlone(c *catalog.Catalog, v int) int64 {
	size := c.Rendition(v).Size
	if lower, ok := c.LowerRung(v); ok {
		size += ownSize(c, lower)
	}
	return size
}

// sizes has what every knapsack and every figure needs of a catalog's renditions.
type sizes struct {
	// played is, by rendition, its size, and alone its [sizeAlone].
	played, alone []int64
	// shared says whether any two renditions take less together than apart.
	shared bool
}

func sizesOf(c *catalog.Catalog) sizes {
	s := sizes{played: make([]int64, c.NumRenditions()), alone: make([]int64, c.NumRenditions())}
	for v := range s.played {
		r := c.Rendition(v)
		s.played[v], s.alone[v] = r.Size, sizeAlone(c, v)
		s.shared = s.shared || s.alone[v] != r.Size-r.Shared
	}
	return s
}

// AddedBytes yields each of the renditions on one server, with the bytes that it adds to
// those before it. A title's audio and subtitles count with its first rendition.
func AddedBytes(c *catalog.Catalog, held *roaring.Bitmap) iter.Seq2[int, int64] {
	return func(yield func(int, int64) bool) {
		previous := -1
		for number := range roaring.Values(held) {
			v := int(number)
			bytes := c.Rendition(v).Size
			if c.TitleOf(v) == previous {
				bytes = ownSize(c, v)
			}
			if previous = c.TitleOf(v); !yield(v, bytes) {
				return
			}
		}
	}
}

// withSharedPaid returns the problem in which the shared bytes of the paid renditions are set aside
// from the capacity, so that their titles' renditions cost only their own. Whatever solves it fits.
func withSharedPaid(c *catalog.Catalog, whole *solver.Problem, paid []bool) *solver.Problem {
	p := *whole
	p.Items, p.Capacity = slices.Clone(p.Items), slices.Clone(p.Capacity)
	for title := range c.Titles() {
		first, end := c.Renditions(title)
		highest := end - 1
		for highest >= first && !paid[highest] {
			highest--
		}
		if highest < first {
			continue
		}
		p.Capacity[p.Items[highest].Bin] -= sizeAlone(c, highest) - ownSize(c, highest)
		lower, lowerPaid := c.LowerRung(highest)
		for v := first; v < end; v++ {
			if lowerPaid {
				p.Items[v].Size = ownSize(c, v)
			} else {
				p.Items[v].Size -= c.Rendition(v).Shared
			}
		}
		if lowerPaid {
			p.Items[lower].Size = 1 // The solver takes nothing that is free.
		}
	}
	return &p
}

// withSharedSpread returns the problem in which each rendition bears an equal part of its title's
// shared bytes, and needs no lower rung. Every cache that truly fits also fits there, so its bound holds.
func withSharedSpread(c *catalog.Catalog, whole *solver.Problem) *solver.Problem {
	p := *whole
	p.Items = slices.Clone(p.Items)
	for v := range p.Items {
		first, end := c.Renditions(c.TitleOf(v))
		p.Items[v].Size = ownSize(c, v) + c.Rendition(v).Shared/int64(end-first)
	}
	return &p
}

// bound returns a value that no cache which fits can pass.
func (a *Audience) bound(ctx context.Context, p *solver.Problem, options solver.Options) float64 {
	if a.sizes.shared {
		p, options.Start = withSharedSpread(a.ranker.Catalog(), p), nil
	}
	return solver.Bound(ctx, p, options)
}

// spendShared improves on a choice with the room that it has left, since it was charged twice for shared bytes.
func (a *Audience) spendShared(ctx context.Context, p *solver.Problem, chosen []bool, r request) []bool {
	paid := slices.Clone(chosen)
	if r.FillBudget > 0 { // The budget must go on counting all the bytes of what is new.
		for v, item := range p.Items {
			paid[v] = paid[v] && r.holds(item.Bin, v)
		}
	}
	p = withSharedPaid(a.ranker.Catalog(), p, paid)
	solution := solver.Solve(ctx, p, solver.Options{Gap: r.Gap, Effort: r.Effort, Start: chosen})
	if r.FillBudget > 0 {
		return limitChurn(ctx, p, solution, r)
	}
	return solution.Chosen
}

// addLowerRungs has each server hold the lower rung of what it holds.
func addLowerRungs(c *catalog.Catalog, plan *Plan) {
	for _, held := range plan.Servers {
		for _, v := range held.ToArray() {
			if lower, ok := c.LowerRung(int(v)); ok {
				held.AddInt(lower)
				plan.Cached.AddInt(lower)
			}
		}
	}
}
