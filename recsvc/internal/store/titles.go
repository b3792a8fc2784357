package store

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/loaders"
)

// titleCollection keeps each title with its renditions, as JSON.
type titleCollection struct{}

const titleSpace space = 't'

func (h head) titles() generation { return generation{titleSpace, h.Titles} }

func (titleCollection) space() space                              { return titleSpace }
func (titleCollection) span(n *liveNumbers) (first, last *uint64) { return &n.Titles, &n.Titles }
func (titleCollection) keyedByUser() bool                         { return false }

func (c titleCollection) stage(im *Import, sink *loaders.Sink) commitStep {
	sink.Title, sink.Rendition = im.Title, im.Rendition
	return rewriting(c, im.mergeTitles)
}

func (titleCollection) scan(ctx context.Context, r *Reader, sink loaders.Sink) error {
	if sink.Title == nil && sink.Rendition == nil {
		return nil
	}
	return r.each(ctx, r.head.titles(), func(id string, record []byte) (err error) {
		var stored storedTitle
		if err := json.Unmarshal(record, &stored); err != nil {
			return fmt.Errorf("reading title %q: %w", id, err)
		}
		if sink.Title != nil && !stored.Awaited {
			err = sink.Title(stored.Title)
		}
		for _, rendition := range stored.Renditions {
			if err == nil && sink.Rendition != nil {
				err = sink.Rendition(id, rendition)
			}
		}
		return err
	})
}

func (titleCollection) action(c Change) *action {
	switch {
	case c.PutTitle != nil:
		return editing(func(d *draft) (bool, error) { return d.putTitle(c.Tenant, *c.PutTitle) })
	case c.DeleteTitle != "":
		return editing(func(d *draft) (bool, error) { return d.setTitle(c.Tenant, c.DeleteTitle, nil) })
	}
	return nil
}

type storedTitle struct {
	catalog.Title
	// Awaited marks a title of which only renditions have been imported.
	Awaited bool `json:"awaited,omitempty"`
}

// Title adds or replaces a title. The title keeps its stored renditions; any
// in t are imported as by [Import.Rendition].
func (im *Import) Title(t catalog.Title) error {
	if im.ended {
		return errCommitted
	}
	im.changes.Titles.Read++
	im.stagedTitle(t.ID).describe(t)
	for _, r := range t.Renditions {
		if err := im.Rendition(t.ID, r); err != nil {
			return err
		}
	}
	return nil
}

// Rendition adds a variant, or replaces the title's one of the same resolution, bitrate and codec.
// One that names neither stands for its whole resolution: it replaces the stored ones that do, and they it.
func (im *Import) Rendition(titleID string, r catalog.Rendition) error {
	if im.ended {
		return errCommitted
	}
	im.changes.Renditions.Read++
	im.stagedTitle(titleID).addRendition(r)
	return nil
}

func (im *Import) stagedTitle(id string) *stagedTitle {
	staged := im.titles[id]
	if staged == nil {
		staged = &stagedTitle{Title: catalog.Title{ID: strings.Clone(id)}}
		im.titles[staged.ID] = staged
	}
	return staged
}

// stagedTitle is what an import has read of one title.
type stagedTitle struct {
	catalog.Title
	described      bool // The title itself was read, not only renditions.
	renditionsRead int
}

func (s *stagedTitle) describe(t catalog.Title) {
	s.described = true
	s.Name, s.Genres, s.Tenant = ownText(t.Name), ownTexts(t.Genres), ownText(t.Tenant)
	s.Withdrawn, s.AvailableFrom, s.AvailableUntil = t.Withdrawn, t.AvailableFrom.UTC(), t.AvailableUntil.UTC()
	t.Series, t.Countries = ownText(t.Series), ownTexts(t.Countries)
	mergeEpisode(&s.Title, t)
	mergeRules(&s.Title, t)
}

func (s *stagedTitle) addRendition(r catalog.Rendition) {
	s.renditionsRead++
	r.URLs, r.Codec = ownTexts(r.URLs), ownText(r.Codec)
	if i, found := findVariant(s.Renditions, r); found {
		s.Renditions[i] = r
	} else {
		s.Renditions = slices.Insert(s.Renditions, i, r)
	}
}

// mergeInto updates a stored title and counts what changed.
func (s *stagedTitle) mergeInto(t *storedTitle, changes *Changes) {
	if s.described {
		sameOffer := s.mergeOffer(&t.Title)
		sameEpisode := mergeEpisode(&t.Title, s.Title)
		sameRules := mergeRules(&t.Title, s.Title)
		sameDescription := t.Name == s.Name && t.Tenant == s.Tenant && slices.Equal(t.Genres, s.Genres)
		changes.Titles.settle(!t.Awaited, sameOffer && sameEpisode && sameRules && sameDescription)
		t.Name, t.Genres, t.Tenant, t.Awaited = s.Name, s.Genres, s.Tenant, false
	}
	if t.Awaited {
		changes.RenditionsOfUnknownTitles += s.renditionsRead
	}
	t.Renditions = slices.DeleteFunc(t.Renditions, s.supersedes)
	for _, r := range s.Renditions {
		i, found := findVariant(t.Renditions, r)
		if !found {
			t.Renditions = slices.Insert(t.Renditions, i, r)
		}
		changes.Renditions.settle(found, t.Renditions[i].Equal(r))
		t.Renditions[i] = r
	}
}

// supersedes reports whether the import describes a stored variant's resolution
// in the other way: by variants where it is whole, or whole where it is a variant.
func (s *stagedTitle) supersedes(stored catalog.Rendition) bool {
	described := false
	for _, r := range s.Renditions {
		if r.Resolution == stored.Resolution {
			if r.Named() == stored.Named() {
				return false
			}
			described = true
		}
	}
	return described
}

// mergeOffer keeps a stored withdrawal, and stored dates unless the import has
// some, so that a file without those columns never puts a title back on offer.
func (s *stagedTitle) mergeOffer(t *catalog.Title) (same bool) {
	was := *t
	t.Withdrawn = t.Withdrawn || s.Withdrawn
	if !s.AvailableFrom.IsZero() || !s.AvailableUntil.IsZero() {
		t.AvailableFrom, t.AvailableUntil = s.AvailableFrom, s.AvailableUntil
	}
	return t.Withdrawn == was.Withdrawn && t.AvailableFrom.Equal(was.AvailableFrom) && t.AvailableUntil.Equal(was.AvailableUntil)
}

// mergeEpisode keeps a title's duration and its place in a series, unless the imported one has its own.
func mergeEpisode(t *catalog.Title, imported catalog.Title) (same bool) {
	was := *t
	t.Series, t.Duration = cmp.Or(imported.Series, t.Series), cmp.Or(imported.Duration, t.Duration)
	if imported.Season != 0 || imported.Episode != 0 {
		t.Season, t.Episode = imported.Season, imported.Episode
	}
	return t.Series == was.Series && t.Season == was.Season && t.Episode == was.Episode && t.Duration == was.Duration
}

// mergeRules keeps each rule that the imported title lacks, so that a file
// without those columns never shows a title to those who may not watch it.
func mergeRules(t *catalog.Title, imported catalog.Title) (same bool) {
	was := *t
	t.MinAge = cmp.Or(imported.MinAge, t.MinAge)
	if len(imported.Countries) > 0 {
		t.Countries = imported.Countries
	}
	return t.MinAge == was.MinAge && slices.Equal(t.Countries, was.Countries)
}

func (im *Import) mergeTitles(ctx context.Context, titles *revision) error {
	for id, staged := range im.titles {
		err := titles.edit(ctx, id, func(stored []byte) ([]byte, error) {
			title := storedTitle{Title: catalog.Title{ID: id}, Awaited: stored == nil}
			if stored != nil {
				if err := json.Unmarshal(stored, &title); err != nil {
					return nil, fmt.Errorf("reading title %q: %w", id, err)
				}
			}
			staged.mergeInto(&title, &im.changes)
			return json.Marshal(title)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// addMissingTitles adds those that the catalog lacks, each named by its id. Renditions that awaited one are kept.
func addMissingTitles(ctx context.Context, titles *revision, ids []string) error {
	for _, id := range ids {
		err := titles.edit(ctx, id, func(stored []byte) ([]byte, error) {
			title := storedTitle{Title: catalog.Title{ID: id}}
			if stored != nil {
				if err := json.Unmarshal(stored, &title); err != nil {
					return nil, fmt.Errorf("reading title %q: %w", id, err)
				}
				if !title.Awaited {
					return stored, nil
				}
			}
			title.Name, title.Awaited = id, false
			return json.Marshal(title)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// knowsTitle reports whether a title will be in the catalog after the import.
func (im *Import) knowsTitle(stored recordSet, id string) (bool, error) {
	if staged := im.titles[id]; staged != nil && staged.described {
		return true, nil
	}
	return hasTitle(stored, id)
}

// rowsOfUnknownTitles adds up the rows, which are counted by title, of the titles that the import does not know.
func (im *Import) rowsOfUnknownTitles(ctx context.Context, reader *Reader, ids []string, rows []int) (unknown int, err error) {
	stored := reader.newCursor(reader.head.titles())
	defer stored.close()
	for _, title := range inOrderOfIDs(ids) {
		known, err := im.knowsTitle(stored, ids[title])
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return 0, err
		}
		if !known {
			unknown += rows[title]
		}
	}
	return unknown, nil
}

// HasTitle reports whether [Reader.Title] finds a title, and is quicker.
func (r *Reader) HasTitle(id string) (found bool, err error) {
	return hasTitle(generationRecords{r, r.head.titles()}, id)
}

func hasTitle(titles recordSet, id string) (found bool, err error) {
	_, err = titles.get(id, func(record []byte) error {
		// Awaited is the last field of a [storedTitle], and no text can hold these quotes.
		found = !bytes.HasSuffix(record, []byte(`"awaited":true}`))
		return nil
	})
	if err != nil {
		return false, fmt.Errorf("reading title %q: %w", id, err)
	}
	return found, nil
}

// Title returns a title, and whether there is one with this id.
func (r *Reader) Title(id string) (catalog.Title, bool, error) {
	var stored storedTitle
	found, err := r.getJSON(r.head.titles().key(id), &stored)
	if err != nil {
		return catalog.Title{}, false, fmt.Errorf("reading title %q: %w", id, err)
	}
	return stored.Title, found && !stored.Awaited, nil
}

func (d *draft) putTitle(tenant string, t catalog.Title) (existed bool, err error) {
	t.Renditions = slices.SortedFunc(slices.Values(t.Renditions), catalog.CompareVariants)
	record, err := json.Marshal(storedTitle{Title: t})
	if err != nil {
		return false, err
	}
	return d.setTitle(tenant, t.ID, record)
}

// setTitle replaces a title's record, or deletes it if record is nil.
func (d *draft) setTitle(tenant, id string, record []byte) (existed bool, err error) {
	stored, existed, err := d.reader.Title(id)
	if err != nil || !existed && record == nil {
		return false, err
	}
	if existed && tenant != "" && stored.Tenant != tenant {
		return false, ErrOtherTenant
	}
	_, err = d.set(d.reader.head.titles().key(id), record)
	return existed, err
}

func findVariant(sorted []catalog.Rendition, r catalog.Rendition) (int, bool) {
	return slices.BinarySearchFunc(sorted, r, catalog.CompareVariants)
}

// ownText copies s out of its caller's buffer, in the form that survives JSON.
func ownText(s string) string { return strings.Clone(strings.ToValidUTF8(s, "\uFFFD")) }

func ownTexts(texts []string) []string {
	owned := make([]string, len(texts))
	for i, s := range texts {
		owned[i] = ownText(s)
	}
	return owned
}
