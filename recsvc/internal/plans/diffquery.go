package plans

import (
	"slices"

	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// DiffQuery selects from a diff. Its zero value selects all, against the next older plan.
type DiffQuery struct {
	From, Site string
	// Offset and Limit cut each site's lists of added and of dropped renditions.
	Offset int
	Limit  *int
}

// Check reports a page that is not valid.
func (q DiffQuery) Check() error {
	if err := refusal.CheckPageSize(q.Limit); err != nil {
		return err
	}
	if q.Offset < 0 {
		return refusal.Invalid("offset", "%d is below 0", q.Offset)
	}
	return nil
}

// Select cuts a diff down to the site and the page. It may report [refusal.ErrNotFound].
func (q DiffQuery) Select(diff Diff) (Diff, error) {
	if q.Site != "" {
		if diff.Sites = slices.DeleteFunc(diff.Sites, func(d SiteDiff) bool { return d.Site != q.Site }); len(diff.Sites) == 0 {
			return diff, refusal.NotFound("site %.64q is in neither plan", q.Site)
		}
		diff.Totals = diff.Sites[0].Totals
	}
	for i, site := range diff.Sites {
		diff.Sites[i].Added, diff.Sites[i].Dropped = q.page(site.Added), q.page(site.Dropped)
	}
	return diff, nil
}

func (q DiffQuery) page(changes []Change) []Change {
	changes = changes[min(q.Offset, len(changes)):]
	if q.Limit != nil {
		return changes[:min(*q.Limit, len(changes))]
	}
	return changes
}
