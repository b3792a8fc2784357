package joint

import (
	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
)

// score works out a plan's figures from its cache and its lists alone, in the
// same way for every policy.
//
// A viewer follows a recommendation with their weight as the probability, each
// of the list alike, and otherwise plays unprompted. A recommendation hits if it
// is cached and they can play it.
func (a *Audience) score(plan *Plan) {
	c := a.ranker.Catalog()
	var hits, interest float64
	plan.Shares = map[int]float64{}
	for v := range roaring.Values(plan.Cached) {
		hits += a.unprompted[v]
		plan.Shares[int(v)] = a.mean(a.unprompted[v])
	}
	plan.Used = usedBytes(c, plan.Servers)
	recommended := 0
	for u, list := range plan.Lists {
		device := c.Rank(a.viewers[u].Device)
		for _, item := range list.Items {
			fit := c.Interest(c.RankOf(item.Rendition), device)
			if item.Cached && fit > 0 {
				hits += a.promptedPlays(u)
				plan.Shares[item.Rendition] += a.mean(a.promptedPlays(u))
			}
			interest += fit
			recommended++
		}
	}
	plan.HitRate = a.mean(hits)
	plan.Satisfaction = interest / float64(max(recommended, 1))
	plan.UpperBound = max(plan.UpperBound, plan.HitRate) // They can cross by rounding error alone.
}

func usedBytes(c *catalog.Catalog, servers []*roaring.Bitmap) (used int64) {
	for _, held := range servers {
		for v := range roaring.Values(held) {
			used += c.Rendition(int(v)).Size
		}
	}
	return used
}

// mean turns a sum over the viewers into their mean.
func (a *Audience) mean(sum float64) float64 { return sum / float64(max(len(a.viewers), 1)) }

// Gap returns the share of the upper bound by which the hit rate falls short of it.
func (p *Plan) Gap() float64 {
	if p.UpperBound == 0 {
		return 0
	}
	return 1 - p.HitRate/p.UpperBound
}
