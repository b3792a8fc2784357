package catalog

import (
	"cmp"
	"slices"
)

// A holding is what an edge keeps of one rendition.
type holding struct {
	variants  []Rendition
	encodings []encoding
	// sum is the variants as one rendition.
	sum Rendition
}

// Keeping returns the catalog as edges hold it that keep what k says.
func (c *Catalog) Keeping(k Keeping) *Catalog {
	kept := *c
	kept.keep(k)
	return &kept
}

// keep leaves c.holdings nil where every rendition is one plain variant, as in most catalogs.
func (c *Catalog) keep(k Keeping) {
	c.keeping, c.holdings = k, nil
	if c.encodings == nil && !slices.ContainsFunc(c.titles, Title.sharesBytes) {
		return
	}
	c.holdings = make([]holding, len(c.renditions))
	for title := range c.titles {
		c.keepTitle(title)
	}
}

func (t Title) sharesBytes() bool {
	return slices.ContainsFunc(t.Renditions, func(r Rendition) bool { return r.Shared > 0 })
}

func (c *Catalog) keepTitle(title int) {
	for v, end := c.Renditions(title); v < end; v++ {
		// Only what every variant of the title states is sure to be common to any two of them.
		shared := slices.MinFunc(c.titles[title].Renditions, func(a, b Rendition) int { return cmp.Compare(a.Shared, b.Shared) }).Shared
		variants := c.keeping.choose(c.Variants(v))
		c.holdings[v] = holding{variants: variants, encodings: encodingsOf(variants), sum: addUp(variants, shared)}
	}
}

// addUp joins variants into one rendition, in which their shared bytes count once.
func addUp(variants []Rendition, shared int64) Rendition {
	sum := Rendition{Resolution: variants[0].Resolution, Size: shared, Shared: shared}
	if len(variants) == 1 {
		sum.Bitrate, sum.Codec = variants[0].Bitrate, variants[0].Codec
	}
	for _, variant := range variants {
		sum.Size += variant.Size - shared
		for _, address := range variant.URLs {
			if !slices.Contains(sum.URLs, address) {
				sum.URLs = append(sum.URLs, address)
			}
		}
	}
	return sum
}

// Rendition returns a rendition by number, as an edge holds it: with the bytes
// and the urls of all its [Catalog.Held] variants.
func (c *Catalog) Rendition(rendition int) Rendition {
	if c.holdings == nil {
		return c.Variants(rendition)[0]
	}
	return c.holdings[rendition].sum
}

// Held returns the variants of a rendition that an edge holds if it caches that rendition.
func (c *Catalog) Held(rendition int) []Rendition {
	if c.holdings == nil {
		return c.Variants(rendition)
	}
	return c.holdings[rendition].variants
}

// DecodesHeld reports whether a decoder can play any of a rendition's [Catalog.Held] variants.
func (c *Catalog) DecodesHeld(rendition int, d Decoder) bool {
	return c.holdings == nil || slices.ContainsFunc(c.holdings[rendition].encodings, d.takes)
}

// LowerRung returns the rendition that an edge holds with this one, for weak connections, if there is one.
func (c *Catalog) LowerRung(rendition int) (lower int, ok bool) {
	if c.keeping.LowerRung == 0 {
		return 0, false
	}
	title := c.TitleOf(rendition)
	if lower, ok = c.Best(title, c.Rank(c.keeping.LowerRung)); !ok {
		lower, _ = c.Renditions(title)
	}
	return lower, lower < rendition
}
