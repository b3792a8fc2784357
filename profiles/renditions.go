package profiles

import (
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
)

// WithRenditions returns a ranker with the same model and past views for a
// catalog of the same titles, which may come in other renditions.
func (r *Ranker) WithRenditions(c *catalog.Catalog) *Ranker { return r.derive(c, r.only) }

// Only returns a ranker that recommends, and expects plays of, only these titles.
// Its windows are those that r gives when the others are excluded, but cost no
// time for those. Ratings of any title still tell of a viewer's taste.
func (r *Ranker) Only(titles *roaring.Bitmap) *Ranker { return r.derive(r.catalog, titles.Clone()) }

// WithResolutionWeight returns a ranker for which resolution counts so much against taste, from 0, not
// at all, to 1, as in the RAViR paper. A playable rendition's interest becomes 1 - weight × (1 - its interest).
func (r *Ranker) WithResolutionWeight(weight float64) *Ranker {
	other := *r
	other.leniency = 1 - min(max(weight, 0), 1)
	other.weighInterest()
	return &other
}

// Interest is that by which r multiplies the score of a rendition, by number, on a device.
func (r *Ranker) Interest(rendition int, device catalog.Resolution) float64 {
	return r.interest[r.catalog.Rank(device)][r.catalog.RankOf(rendition)]
}

func (r *Ranker) derive(c *catalog.Catalog, only *roaring.Bitmap) *Ranker {
	other := &Ranker{catalog: c, model: r.model, layout: r.layout, only: only, leniency: r.leniency, popularity: r.popularity}
	other.popular = slices.DeleteFunc(slices.Clone(r.popular), func(title int32) bool { return !other.has(int(title)) })
	other.formGroups()
	other.formSets()
	return other
}
