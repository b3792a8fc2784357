package refresh

import (
	"fmt"

	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// Notes says what in the data was simulated, assumed or left out.
func (d *Dataset) Notes(s Settings) []string {
	if d.Simulated {
		return []string{fmt.Sprintf(
			"no renditions were imported, so renditions and devices are simulated by the RAViR paper's recipe (seed %d); import renditions.csv and users.csv to plan for real ones", s.Seed)}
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
		if d.Catalog.Rank(s.Viewer(u.User, nil, false).Device) == 0 {
			tooSmall++
		}
	}
	var notes []string
	note := func(count int, text string) {
		if count > 0 {
			notes = append(notes, text+": "+table.Count(count))
		}
	}
	note(bareTitles, "titles that have no renditions, and are never recommended")
	note(withoutDevice, "users who have no device, and count as "+s.DefaultDevice.String())
	note(tooSmall, "users whose device is below the lowest rendition, and who get empty lists")
	return notes
}
