package records

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/lists"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

const (
	maxTitleGenres = 100
	// maxRecordBytes bounds a title or a user, as JSON.
	maxRecordBytes = 256 << 10
)

// Title is a stored title, and what the service makes of it.
type Title struct {
	catalog.Title
	// Available says that it is neither withdrawn nor outside its dates.
	Available bool `json:"available"`
	// Simulated says that it has no renditions of its own, and that these are drawn.
	Simulated bool `json:"simulated"`
}

func (rs Records) describeTitle(stored catalog.Title) Title {
	t := Title{Title: stored, Available: stored.Available(time.Now())}
	if len(t.Renditions) == 0 {
		t.Renditions = rs.simulatedRenditions(t.ID)
		t.Simulated = len(t.Renditions) > 0
	}
	t.Genres = catalog.CleanGenres(t.Genres)
	return t
}

// simulatedRenditions is empty unless the plan in service is a simulated one.
func (rs Records) simulatedRenditions(id string) []catalog.Rendition {
	if plan, err := rs.service.Plan(); err == nil && plan.Simulated {
		return plan.Recipe().DrawRenditions(id)
	}
	return []catalog.Rendition{}
}

// Title returns a title, on offer or not. It may report [refusal.ErrNotFound].
func (rs Records) Title(tenant, id string) (Title, error) {
	if err := refusal.CheckID("id", id); err != nil {
		return Title{}, err
	}
	reader := rs.store.NewReader()
	defer reader.Close()
	stored, found, err := reader.Title(id)
	if err != nil || !found || !lists.Sees(tenant, &stored) {
		return Title{}, cmp.Or(err, noTitle(id))
	}
	return rs.describeTitle(stored), nil
}

func noTitle(id string) error { return refusal.NotFound("title %q is not in the catalog", id) }

// Titles returns a page of the titles whose name or id holds every word of
// search, in any case, and whether more follow. It is paged as [Records.Ratings] is.
func (rs Records) Titles(tenant, search, afterID string, limit *int) (page []Title, more bool, err error) {
	const maxSearchBytes = 256
	if len(search) > maxSearchBytes {
		return nil, false, refusal.Invalid("q", "is longer than %d bytes", maxSearchBytes)
	}
	size, err := pageSize(limit)
	if err != nil {
		return nil, false, err
	}
	reader := rs.store.NewReader()
	defer reader.Close()
	titles, err := rs.titlesAfter(reader, afterID)
	if err != nil {
		return nil, false, err
	}
	words := strings.Fields(strings.ToLower(search))
	for _, t := range titles {
		if !lists.Sees(tenant, &t) || !matches(t, words) {
			continue
		}
		// Only the store tells a title's own renditions from drawn ones.
		switch stored, found, err := reader.Title(t.ID); {
		case err != nil:
			return nil, false, err
		case !found || !lists.Sees(tenant, &stored):
		case len(page) == size:
			return page, true, nil
		default:
			page = append(page, rs.describeTitle(stored))
		}
	}
	return page, false, nil
}

// titlesAfter spares decoding every title if a snapshot has them in memory.
func (rs Records) titlesAfter(reader *store.Reader, id string) (titles []catalog.Title, err error) {
	if snapshot := rs.snapshot(); snapshot != nil {
		titles = snapshot.Catalog().Titles()
	} else {
		titles, err = reader.Titles()
	}
	first := sort.Search(len(titles), func(i int) bool { return id == "" || catalog.CompareIDs(titles[i].ID, id) > 0 })
	return titles[first:], err
}

func matches(t catalog.Title, words []string) bool {
	text := strings.ToLower(t.ID + " " + t.Name)
	return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) })
}

// PutTitle adds or replaces a title and all of its renditions. It takes what
// [Records.Title] returns, and does not store simulated renditions. It reports
// [refusal.ErrForbidden] if a tenant names another, and [refusal.ErrConflict] if the id is another's.
func (rs Records) PutTitle(ctx context.Context, tenant, id string, t Title) (stored Title, created bool, err error) {
	if err := cmp.Or(refusal.CheckID("id", id), adoptID("title_id", &t.ID, id)); err != nil {
		return Title{}, false, err
	}
	if t.Tenant = cmp.Or(t.Tenant, tenant); !lists.Sees(tenant, &t.Title) {
		return Title{}, false, refusal.Forbidden("tenant must be %q, or be left out", tenant)
	}
	if t.Simulated {
		if len(t.Renditions) > 0 && !slices.EqualFunc(t.Renditions, rs.simulatedRenditions(id), catalog.Rendition.Equal) {
			return Title{}, false, refusal.Invalid("simulated", "is true, but these are not the simulated renditions; leave it out to store them")
		}
		t.Renditions = nil
	}
	if err := checkTitle(t.Title); err != nil {
		return Title{}, false, err
	}
	t.Genres = catalog.CleanGenres(t.Genres)
	t.Countries, _ = catalog.CleanCountries(t.Countries) // They have been checked.
	slices.SortFunc(t.Renditions, catalog.CompareVariants)
	outcome, err := rs.applyToTitle(ctx, tenant, store.Change{PutTitle: &t.Title}, refusal.Conflict("id %q is taken; choose another", id))
	return rs.describeTitle(t.Title), !outcome.Existed, err
}

func checkTitle(t catalog.Title) error {
	if strings.TrimSpace(t.Name) == "" {
		return refusal.Invalid("title", "is required: the whole title is replaced, so send its name and its renditions too")
	}
	if len(t.Genres) > maxTitleGenres {
		return refusal.Invalid("genres", "has %d items, and the limit is %d", len(t.Genres), maxTitleGenres)
	}
	if err := t.Check(); err != nil {
		return invalidRecord("", err)
	}
	return checkRecordSize(t)
}

func checkRecordSize[T any](record T) error {
	text, err := json.Marshal(record)
	if err != nil {
		return refusal.Invalid("body", "cannot be stored: %v", err)
	} else if len(text) > maxRecordBytes {
		return refusal.Invalid("body", "makes a record of %d bytes, and the limit is %d", len(text), maxRecordBytes)
	}
	return nil
}

// DeleteTitle removes a title and its renditions. It may report [refusal.ErrNotFound].
func (rs Records) DeleteTitle(ctx context.Context, tenant, id string) error {
	if err := refusal.CheckID("id", id); err != nil {
		return err
	}
	outcome, err := rs.applyToTitle(ctx, tenant, store.Change{DeleteTitle: id}, noTitle(id))
	if err == nil && !outcome.Existed {
		return noTitle(id)
	}
	return err
}
