package dataset

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// A Recipe is what, beside the stored titles, decides a catalog. A plan keeps the
// recipe that it was made with, so that it is served from a like catalog.
type Recipe struct {
	// Simulated has renditions drawn, by Seed, for each title that has none.
	Simulated bool
	Seed      uint64
	// Ladder has the rungs by which the interest in a resolution is measured. It is
	// settled at a refresh, so that no later title changes the lists of others.
	Ladder []catalog.Resolution
	// Planned is when the plan was made. If it has no Ladder, the titles then on offer give one.
	Planned time.Time
	// Implied has the ids of titles that are in the catalog even if they are not stored.
	Implied []string
	// Keeping says what an edge holds of a rendition, and so decides its size.
	Keeping catalog.Keeping
}

// ReadCatalog numbers the stored titles, on offer or not.
func (r Recipe) ReadCatalog(reader *store.Reader) (*catalog.Catalog, error) {
	titles, err := reader.Titles()
	if err != nil {
		return nil, err
	}
	if titles, err = addImplied(reader, titles, r.Implied); err != nil {
		return nil, err
	}
	c, err := r.derive(titles)
	if err != nil {
		return nil, err
	}
	return r.measure(c.Keeping(r.Keeping))
}

// ReviseCatalog returns what [Recipe.ReadCatalog] would, for a store in which only these
// titles differ from those of c. It reads no others. implied takes the place of r.Implied.
func (r Recipe) ReviseCatalog(reader *store.Reader, c *catalog.Catalog, ids []string, implied func(id string) bool) (*catalog.Catalog, error) {
	var put []catalog.Title
	var deleted []string
	for _, id := range ids {
		t, stored, err := reader.Title(id)
		switch {
		case err != nil:
			return nil, err
		case stored:
			put = append(put, t)
		case implied(id):
			put = append(put, impliedTitle(id, t.Renditions))
		default:
			deleted = append(deleted, id)
		}
	}
	r.drawMissing(put)
	revised, err := c.Revised(put, deleted)
	if err != nil {
		return nil, err
	}
	return r.measure(revised)
}

func (r Recipe) measure(c *catalog.Catalog) (*catalog.Catalog, error) {
	if r.Ladder != nil {
		return c.MeasuredBy(r.Ladder), nil
	}
	offered, _, err := keepToOffer(c, r.Planned)
	if err != nil {
		return nil, err
	}
	if len(offered.Ladder()) == 0 {
		return c.MeasuredBy(c.Ladder()), nil
	}
	return c.MeasuredBy(offered.Ladder()), nil
}

// impliedTitle has its id for a name, and the renditions that were imported for it, if any.
func impliedTitle(id string, renditions []catalog.Rendition) catalog.Title {
	return catalog.Title{ID: id, Name: id, Renditions: renditions}
}

// addImplied adds a title for each id that titles lack.
func addImplied(reader *store.Reader, titles []catalog.Title, ids []string) ([]catalog.Title, error) {
	if len(ids) == 0 {
		return titles, nil
	}
	stored := make(map[string]bool, len(titles))
	for _, t := range titles {
		stored[t.ID] = true
	}
	renditions := map[string][]catalog.Rendition{}
	err := reader.Scan(context.Background(), loaders.Sink{Rendition: func(id string, r catalog.Rendition) error {
		renditions[id] = append(renditions[id], r)
		return nil
	}})
	for _, id := range ids {
		if !stored[id] {
			titles = append(titles, impliedTitle(id, renditions[id]))
		}
	}
	return titles, err
}

// readTitles returns the stored titles or, if there are none, those that the evidence implies.
func (d *Dataset) readTitles(ctx context.Context, reader *store.Reader) ([]catalog.Title, error) {
	titles, err := reader.Titles()
	if err != nil || len(titles) > 0 {
		return titles, err
	}
	ids, err := namedTitles(ctx, reader, d.cutoff)
	if err != nil {
		return nil, err
	}
	if len(ids) == 0 {
		return nil, errors.New("the store holds no titles: import movies.csv, or a MovieLens folder, with `recsvc import`")
	}
	d.Implied = true
	d.Notes.Count(len(ids), "no catalog was imported, so the titles are the ids that were rated or played, without names or genres")
	return addImplied(reader, nil, ids)
}

// derive is the one way from stored titles to a catalog. It changes titles.
func (r Recipe) derive(titles []catalog.Title) (*catalog.Catalog, error) {
	r.drawMissing(titles)
	return catalog.New(titles)
}

func (r Recipe) drawMissing(titles []catalog.Title) {
	for i := range titles {
		if t := &titles[i]; len(t.Renditions) == 0 {
			t.Renditions = r.DrawRenditions(t.ID)
		}
	}
}

// DrawRenditions returns those of a title that has none of its own. It returns nil unless they are simulated.
func (r Recipe) DrawRenditions(titleID string) []catalog.Rendition {
	if !r.Simulated {
		return nil
	}
	return catalog.SimulateRenditions(titleID, r.Seed)
}

// loadCatalog settles the recipe, and derives the catalog that is planned for.
func (d *Dataset) loadCatalog(ctx context.Context, reader *store.Reader, o Options) error {
	titles, err := d.readTitles(ctx, reader)
	if err != nil {
		return err
	}
	if o.AnyDate {
		for i := range titles {
			titles[i].AvailableFrom, titles[i].AvailableUntil = time.Time{}, time.Time{}
		}
	}
	d.Simulated = !slices.ContainsFunc(titles, func(t catalog.Title) bool { return len(t.Renditions) > 0 })
	all, err := Recipe{Simulated: d.Simulated, Seed: o.Seed}.derive(titles)
	if err != nil {
		return err
	}
	offered, offOffer, err := keepToOffer(all, o.Now)
	if err != nil {
		return err
	}
	d.Ladder, d.offOffer = offered.UsualLadder(), offOffer
	d.Catalog = offered.MeasuredBy(d.Ladder).Keeping(o.Keeping)
	d.Notes.Count(offOffer, "titles that are withdrawn or outside their dates, and are not planned")
	return nil
}

// keepToOffer takes the renditions from the titles that are not on offer, and counts
// those. The titles stay, since their ratings still tell of users' tastes.
func keepToOffer(c *catalog.Catalog, now time.Time) (offered *catalog.Catalog, offOffer int, err error) {
	titles := slices.Clone(c.Titles())
	for i, t := range titles {
		if !t.Available(now) {
			titles[i].Renditions = nil
			offOffer++
		}
	}
	if offOffer == 0 {
		return c, 0, nil
	}
	offered, err = catalog.New(titles)
	return offered, offOffer, err
}
