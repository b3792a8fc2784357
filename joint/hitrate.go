package joint

import (
	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

// Traffic is some plays of one viewer on average, each of a whole rendition.
type Traffic struct {
	// Plays is their chance, and Hits the chance of one that the cache serves.
	Plays, Hits float64
	// Bytes is their expected size, and OriginBytes that of those that the cache does not serve.
	Bytes, OriginBytes float64
}

func (t *Traffic) add(plays float64, size int64, hit bool) {
	t.Plays += plays
	t.Bytes += plays * float64(size)
	if hit {
		t.Hits += plays
	} else {
		t.OriginBytes += plays * float64(size)
	}
}

// score works out a plan's figures from its cache and its lists alone, in the
// same way for every policy.
//
// A viewer follows a recommendation with their weight as the probability, each
// slot by its share, and otherwise plays unprompted. A recommendation hits if it
// is cached and they can play it.
func (a *Audience) score(plan *Plan) {
	c := a.ranker.Catalog()
	var hits float64
	plan.Shares, plan.Prompted, plan.Unprompted = map[int]float64{}, Traffic{}, Traffic{}
	for v, cached := range marks(plan.Cached, len(a.unprompted)) {
		plan.Unprompted.add(a.mean(a.unprompted[v]), a.sizes.played[v], cached)
		if cached {
			hits += a.unprompted[v]
			plan.Shares[v] = a.mean(a.unprompted[v])
		}
	}
	var interest, attention, quality float64
	for u, list := range plan.Lists {
		device := c.Rank(a.viewers[u].Device)
		for slot, item := range list.Items {
			fit, plays := c.Interest(c.RankOf(item.Rendition), device), a.promptedPlays(u, slot)
			hit := item.Cached && fit > 0
			plan.Prompted.add(a.mean(plays), a.sizes.played[item.Rendition], hit)
			if hit {
				hits += plays
				plan.Shares[item.Rendition] += a.mean(plays)
			}
			prominence := a.shares[slot] / a.shares[0]
			interest += prominence * fit
			attention += prominence
		}
		quality += a.keptWorth(list, a.best[u])
	}
	plan.Used, plan.HitRate = usedBytes(c, plan.Servers), a.mean(hits)
	plan.Satisfaction = interest / max(attention, 1)
	if plan.Quality = 1; len(plan.Lists) > 0 {
		plan.Quality = a.mean(quality)
	}
	plan.UpperBound = max(plan.UpperBound, plan.HitRate) // They can cross by rounding error alone.
}

// keptWorth is the share of the best list's worth that a list has, each slot weighed by its share.
func (a *Audience) keptWorth(list, best profiles.List) float64 {
	worth := func(l profiles.List) (sum float64) {
		for slot, item := range l.Items {
			sum += a.shares[slot] * item.Score
		}
		return sum
	}
	if most := worth(best); most > 0 {
		return min(worth(list)/most, 1)
	}
	return 1
}

func usedBytes(c *catalog.Catalog, servers []*roaring.Bitmap) (used int64) {
	for _, held := range servers {
		for _, bytes := range AddedBytes(c, held) {
			used += bytes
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
