package profiles

import "github.com/recsvc/recsvc/catalog"

// WithRenditions returns a ranker with the same model and past views for a
// catalog of the same titles, which may come in other renditions.
func (r *Ranker) WithRenditions(c *catalog.Catalog) *Ranker {
	other := &Ranker{catalog: c, model: r.model, layout: r.layout, popularity: r.popularity, popular: r.popular}
	other.formGroups()
	other.formSets()
	return other
}
