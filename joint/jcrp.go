package joint

import (
	"context"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"
	"gonum.org/v1/gonum/floats"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// anyResolution stands for every rendition and every device in a JCRP problem.
const anyResolution catalog.Resolution = 1080

// jcrp returns a policy that knows nothing of resolutions. Of a title's n
// renditions, from the lowest up, it sees only the one at pick(n).
func jcrp(policy Policy, pick func(n int) int) method {
	return method{policy: policy, plan: planFlat(pick), steer: (*profiles.Window).List, ownWindows: true}
}

func lowest(int) int    { return 0 }
func middle(n int) int  { return (n - 1) / 2 }
func highest(n int) int { return n - 1 }

// planFlat solves the joint problem over the picked renditions, and numbers the result for the real catalog.
func planFlat(pick func(n int) int) func(*Audience, context.Context, request) (*Plan, error) {
	return func(a *Audience, ctx context.Context, r request) (*Plan, error) {
		flat, renditions, err := a.flatten(context.WithoutCancel(ctx), pick)
		if err != nil {
			return nil, err
		}
		flatRequest := r
		flatRequest.Start, flatRequest.Held = nil, make([]*roaring.Bitmap, len(r.Held))
		for s := range r.Held {
			flatRequest.Held[s] = roaring.New()
			for flatNumber, v := range renditions {
				if r.serverHolds(s, v) {
					flatRequest.Held[s].AddInt(flatNumber)
				}
			}
		}
		plan, err := flat.planJointly(ctx, flatRequest)
		if err != nil {
			return nil, err
		}
		for _, set := range append(slices.Clone(plan.Servers), plan.Cached) {
			flatNumbers := set.ToArray()
			set.Clear()
			for _, v := range flatNumbers {
				set.AddInt(renditions[v])
			}
		}
		addLowerRungs(a.ranker.Catalog(), plan)
		for _, list := range plan.Lists {
			for i := range list.Items {
				list.Items[i].Rendition = renditions[list.Items[i].Rendition]
			}
		}
		plan.UpperBound = a.ceiling(ctx, r)
		return plan, nil
	}
}

// flatten returns the audience of a catalog with one rendition a title, and the
// number that each of those has in the real catalog. Titles keep their numbers.
func (a *Audience) flatten(ctx context.Context, pick func(n int) int) (flat *Audience, renditions []int, err error) {
	c := a.ranker.Catalog()
	titles := slices.Clone(c.Titles())
	var forecast []float64
	for title := range titles {
		if first, end := c.Renditions(title); first < end {
			v := first + pick(end-first)
			renditions = append(renditions, v)
			if a.forecast != nil {
				forecast = append(forecast, floats.Sum(a.forecast[first:end]))
			}
			titles[title].Renditions = []catalog.Rendition{{Resolution: anyResolution, Size: sizeAlone(c, v)}}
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
	flat, err = NewAudienceFor(ctx, a.ranker.WithRenditions(flatCatalog), viewers, a.lists, RAViR)
	if err == nil && forecast != nil {
		flat, err = flat.WithForecast(forecast)
	}
	return flat, renditions, err
}
