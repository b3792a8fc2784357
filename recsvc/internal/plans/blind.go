package plans

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// BlindCache has, by site, what the blind policy chose at the refresh that made a plan. It is stored
// only with a plan that holds users back, whose plays are replayed on it. No server is filled from it.
type BlindCache map[string][]RenditionID

// RenditionID names a rendition in any catalog.
type RenditionID struct {
	TitleID    string             `json:"title_id"`
	Resolution catalog.Resolution `json:"resolution"`
}

func renditionID(c *catalog.Catalog, rendition int) RenditionID {
	return RenditionID{TitleID: c.Titles()[c.TitleOf(rendition)].ID, Resolution: c.Rendition(rendition).Resolution}
}

func (id RenditionID) compare(other RenditionID) int {
	return cmp.Or(catalog.CompareIDs(id.TitleID, other.TitleID), cmp.Compare(id.Resolution, other.Resolution))
}

// Put sets the renditions of c that a site would hold.
func (b BlindCache) Put(site string, c *catalog.Catalog, held *roaring.Bitmap) {
	ids := []RenditionID{}
	for _, rendition := range held.ToArray() {
		ids = append(ids, renditionID(c, int(rendition)))
	}
	slices.SortFunc(ids, RenditionID.compare)
	b[site] = ids
}

// Holds reports whether a site would hold a rendition of c.
func (b BlindCache) Holds(site string, c *catalog.Catalog, rendition int) bool {
	_, found := slices.BinarySearchFunc(b[site], renditionID(c, rendition), RenditionID.compare)
	return found
}

// BlindCache reads the one that is stored with the plan. It is nil if there is none.
func (p Plan) BlindCache(reader *store.Reader) (BlindCache, error) {
	blind, err := readPart[BlindCache](reader, p.ID, blindPart)
	if errors.Is(err, store.ErrNoPart) || errors.Is(err, store.ErrNoPlan) {
		return nil, nil
	}
	return blind, err
}

// AddBlindCache has the bundle carry one, unless it is empty.
func (b Bundle) AddBlindCache(blind BlindCache) (err error) {
	if len(blind) > 0 {
		b.Parts[blindPart], err = json.Marshal(blind)
	}
	return err
}

// checkBlindCache reports a part on which no play could be replayed.
func checkBlindCache(part []byte) error {
	var blind BlindCache
	if err := json.Unmarshal(part, &blind); err != nil {
		return fmt.Errorf("its blind cache is damaged: %w", err)
	}
	for site, ids := range blind {
		if !slices.IsSortedFunc(ids, RenditionID.compare) {
			return fmt.Errorf("its blind cache is out of order at site %.64q", site)
		}
	}
	return nil
}
