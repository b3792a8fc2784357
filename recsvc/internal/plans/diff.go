package plans

import (
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// Diff is what the sites must fetch and may delete to go from one plan to another.
type Diff struct {
	// From is empty if Plan is compared with empty caches.
	From string `json:"from,omitempty"`
	Plan string `json:"plan"`
	Totals
	Sites []SiteDiff `json:"sites"`
}

// SiteDiff is one site's part of a diff. A rendition whose size changed is both dropped and added.
type SiteDiff struct {
	Site string `json:"site"`
	Totals
	Added   []Change `json:"added"`
	Dropped []Change `json:"dropped"`
}

// Totals add up all the changes of a diff, or of a site, also where only a page is listed.
type Totals struct {
	AddedBytes   int64 `json:"added_bytes"`
	DroppedBytes int64 `json:"dropped_bytes"`
	NumAdded     int   `json:"added_renditions"`
	NumDropped   int   `json:"dropped_renditions"`
}

// Change is a rendition that is added or dropped.
type Change struct {
	Cached
	// Title is empty if the title has been deleted since.
	Title string `json:"title"`
}

// ReadDiff compares two plans that are kept. With from empty, it compares plan
// id with the next older one, or with empty caches if there is none.
func ReadDiff(reader *store.Reader, from, id string) (Diff, error) {
	plan, err := Read(reader, id)
	if err != nil {
		return Diff{}, err
	}
	before, err := readBase(reader, from, plan.ID)
	if err != nil {
		return Diff{}, err
	}
	names := map[string]string{}
	for _, site := range slices.Concat(before.Sites, plan.Sites) {
		for _, cached := range site.Cached {
			if _, known := names[cached.TitleID]; known {
				continue
			}
			title, _, err := reader.Title(cached.TitleID)
			if err != nil {
				return Diff{}, err
			}
			names[cached.TitleID] = title.Name
		}
	}
	return compare(before, plan, names), nil
}

func readBase(reader *store.Reader, from, id string) (Plan, error) {
	if from != "" {
		return Read(reader, from)
	}
	ids, err := reader.Plans()
	if older := ids[slices.Index(ids, id)+1:]; len(older) > 0 {
		return Read(reader, older[0])
	}
	return Plan{}, err
}

// compare covers the sites of both plans, those of the later first.
func compare(before, after Plan, names map[string]string) Diff {
	diff := Diff{From: before.ID, Plan: after.ID, Sites: []SiteDiff{}}
	compared := map[string]bool{}
	for _, site := range slices.Concat(after.Sites, before.Sites) {
		if compared[site.Site] {
			continue
		}
		compared[site.Site] = true
		held, _ := before.Site(site.Site)
		holds, _ := after.Site(site.Site)
		d := SiteDiff{Site: site.Site}
		d.Added, d.AddedBytes = subtract(holds.Cached, held.Cached, names)
		d.Dropped, d.DroppedBytes = subtract(held.Cached, holds.Cached, names)
		d.NumAdded, d.NumDropped = len(d.Added), len(d.Dropped)
		diff.Sites = append(diff.Sites, d)
		diff.NumAdded += d.NumAdded
		diff.NumDropped += d.NumDropped
		diff.AddedBytes += d.AddedBytes
		diff.DroppedBytes += d.DroppedBytes
	}
	return diff
}

// subtract returns the renditions that are not among the others. One that moves to another server is dropped and added.
func subtract(renditions, others []Cached, names map[string]string) (changes []Change, bytes int64) {
	type file struct {
		titleID    string
		resolution catalog.Resolution
		server     string
		size       int64
	}
	shared := make(map[file]bool, len(others))
	for _, r := range others {
		shared[file{r.TitleID, r.Resolution, r.Server, r.Size + r.Shared}] = true
	}
	changes = []Change{}
	for _, r := range renditions {
		if !shared[file{r.TitleID, r.Resolution, r.Server, r.Size + r.Shared}] {
			changes = append(changes, Change{r, names[r.TitleID]})
			bytes += r.Size
		}
	}
	return changes, bytes
}
