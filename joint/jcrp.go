package joint

import (
	"context"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
)

// anyResolution stands for every rendition and every device in a JCRP problem.
const anyResolution catalog.Resolution = 1080

// jcrp returns a policy that knows nothing of resolutions. Of a title's n
// renditions, from the lowest up, it sees only the one at pick(n).
func jcrp(pick func(n int) int) func(*Audience, context.Context, Options) (*Plan, error) {
	return func(a *Audience, ctx context.Context, o Options) (*Plan, error) {
		flat, renditions, err := a.flatten(context.WithoutCancel(ctx), pick)
		if err != nil {
			return nil, err
		}
		o.Start = nil
		plan, err := flat.planJointly(ctx, o)
		if err != nil {
			return nil, err
		}
		cached := roaring.New()
		for v := range roaring.Values(plan.Cached) {
			cached.AddInt(renditions[v])
		}
		for _, list := range plan.Lists {
			for i := range list.Items {
				list.Items[i].Rendition = renditions[list.Items[i].Rendition]
			}
		}
		return &Plan{Cached: cached, Lists: plan.Lists, UpperBound: a.ceiling(ctx, o)}, nil
	}
}

// flatten returns the audience of a catalog with one rendition a title, and the
// number that each of those has in the real catalog. Titles keep their numbers.
func (a *Audience) flatten(ctx context.Context, pick func(n int) int) (flat *Audience, renditions []int, err error) {
	c := a.ranker.Catalog()
	titles := slices.Clone(c.Titles())
	for title := range titles {
		if first, end := c.Renditions(title); first < end {
			v := first + pick(end-first)
			renditions = append(renditions, v)
			titles[title].Renditions = []catalog.Rendition{{Resolution: anyResolution, Size: c.Rendition(v).Size}}
		}
	}
	flatCatalog, err := catalog.New(titles)
	if err != nil {
		return nil, nil, err
	}
	viewers := slices.Clone(a.viewers)
	for u := range viewers {
		viewers[u].Device = anyResolution
	}
	flat, err = NewAudience(ctx, a.ranker.WithRenditions(flatCatalog), viewers, a.lists)
	return flat, renditions, err
}
