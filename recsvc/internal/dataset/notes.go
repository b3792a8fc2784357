package dataset

import (
	"fmt"

	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// Notes are sentences for the operator on what was simulated, assumed or left out.
type Notes []string

// Add adds one.
func (n *Notes) Add(format string, args ...any) { *n = append(*n, fmt.Sprintf(format, args...)) }

// Count adds a note on so many things, if there are any.
func (n *Notes) Count(count int, things string) {
	if count > 0 {
		n.Add("%s: %s", things, table.Count(count))
	}
}

// Assumed says what in the data is simulated, or rests on the assumptions.
func (d *Dataset) Assumed(a Assumptions) (notes Notes) {
	if d.Simulated {
		notes.Add("no renditions were imported, so renditions and devices are simulated by the RAViR paper's recipe (seed %d); "+
			"import renditions.csv and users.csv to plan for real ones", a.Seed)
		return notes
	}
	var bareTitles, withoutDevice, tooSmall int
	for _, t := range d.Catalog.Titles() {
		if len(t.Renditions) == 0 {
			bareTitles++
		}
	}
	for _, u := range d.Users {
		if u.MaxResolution == 0 {
			withoutDevice++
		}
		if d.Catalog.Rank(a.Complete(u, false).Device) == 0 {
			tooSmall++
		}
	}
	notes.Count(bareTitles-d.offOffer, "titles that have no renditions, and are never recommended")
	notes.Count(withoutDevice, "users who have no device, and count as "+a.Device.String())
	notes.Count(tooSmall, "users whose device is below the lowest rendition, and who get empty lists")
	return notes
}
