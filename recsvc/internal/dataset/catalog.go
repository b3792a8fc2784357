package dataset

import (
	"errors"
	"slices"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// A Recipe is what, beside the stored titles, decides a catalog. A plan keeps the
// recipe that it was made with, so that it is served from a like catalog.
type Recipe struct {
	// Simulated has renditions drawn, by Seed, for each title that has none.
	Simulated bool
	Seed      uint64
}

// ReadCatalog numbers the stored titles, on offer or not.
func (r Recipe) ReadCatalog(reader *store.Reader) (*catalog.Catalog, error) {
	titles, err := reader.Titles()
	if err != nil {
		return nil, err
	}
	return r.derive(titles)
}

// derive is the one way from stored titles to a catalog. It changes titles.
func (r Recipe) derive(titles []catalog.Title) (*catalog.Catalog, error) {
	for i, t := range titles {
		if len(t.Renditions) == 0 {
			titles[i].Renditions = r.DrawRenditions(t.ID)
		}
	}
	return catalog.New(titles)
}

// DrawRenditions returns those of a title that has none of its own. It returns nil unless they are simulated.
func (r Recipe) DrawRenditions(titleID string) []catalog.Rendition {
	if !r.Simulated {
		return nil
	}
	return catalog.SimulateRenditions(titleID, r.Seed)
}

// loadCatalog settles the recipe, and derives the catalog that is planned for.
func (d *Dataset) loadCatalog(reader *store.Reader, o Options) error {
	titles, err := reader.Titles()
	if err != nil {
		return err
	}
	if len(titles) == 0 {
		return errors.New("the store holds no titles: import movies.csv, or a MovieLens folder, with `recsvc import`")
	}
	d.Simulated = !slices.ContainsFunc(titles, func(t catalog.Title) bool { return len(t.Renditions) > 0 })
	if d.Catalog, err = (Recipe{Simulated: d.Simulated, Seed: o.Seed}).derive(titles); err != nil {
		return err
	}
	return d.keepToOffer(o.Now)
}

// keepToOffer takes the renditions from the titles that are not on offer.
// The titles stay, since their ratings still tell of users' tastes.
func (d *Dataset) keepToOffer(now time.Time) (err error) {
	titles := slices.Clone(d.Catalog.Titles())
	for i, t := range titles {
		if !t.Available(now) {
			titles[i].Renditions = nil
			d.offOffer++
		}
	}
	if d.offOffer > 0 {
		d.Notes.Count(d.offOffer, "titles that are withdrawn or outside their dates, and are not planned")
		d.Catalog, err = catalog.New(titles)
	}
	return err
}
