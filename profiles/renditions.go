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

func (r *Ranker) derive(c *catalog.Catalog, only *roaring.Bitmap) *Ranker {
	other := &Ranker{catalog: c, model: r.model, layout: r.layout, only: only, popularity: r.popularity}
	other.popular = slices.DeleteFunc(slices.Clone(r.popular), func(title int32) bool { return !other.has(int(title)) })
	other.formGroups()
	other.formSets()
	return other
}
