package refresh

import (
	"fmt"
	"slices"

	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// Notes says what in the data was simulated, assumed or left out.
func (d *Dataset) Notes(s Settings) []string {
	notes := slices.Clone(d.notes)
	if d.Simulated {
		return append(notes, fmt.Sprintf(
			"no renditions were imported, so renditions and devices are simulated by the RAViR paper's recipe (seed %d); import renditions.csv and users.csv to plan for real ones", s.Seed))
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
		if d.Catalog.Rank(s.Viewer(u, false).Device) == 0 {
			tooSmall++
		}
	}
	notes = counted(notes, bareTitles-d.unavailable, "titles that have no renditions, and are never recommended")
	notes = counted(notes, withoutDevice, "users who have no device, and count as "+s.DefaultDevice.String())
	return counted(notes, tooSmall, "users whose device is below the lowest rendition, and who get empty lists")
}

// counted adds a note on so many things, if there are any.
func counted(notes []string, count int, things string) []string {
	if count == 0 {
		return notes
	}
	return append(notes, things+": "+table.Count(count))
}
