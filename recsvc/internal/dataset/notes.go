package dataset

import (
	"fmt"
	"maps"
	"slices"

	"github.com/recsvc/recsvc/catalog"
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
		return append(notes, d.notesOnRules()...)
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
	return append(notes, d.notesOnRules()...)
}

// notesOnRules counts the users and the titles on offer that countries and ages keep apart.
func (d *Dataset) notesOnRules() (notes Notes) {
	if !d.Catalog.HasRules() || len(d.Users) == 0 {
		return nil
	}
	withoutCountry, kinds := 0, map[catalog.Clearance]bool{}
	for _, u := range d.Users {
		if u.Country == "" {
			withoutCountry++
		}
		kinds[d.Catalog.Simplify(u.Clearance())] = true
	}
	clearances, namesCountries := slices.Collect(maps.Keys(kinds)), false
	var barred []string
	for i := range d.Catalog.Titles() {
		t := &d.Catalog.Titles()[i]
		if len(t.Renditions) == 0 {
			continue
		}
		namesCountries = namesCountries || len(t.Countries) > 0
		if !slices.ContainsFunc(clearances, func(c catalog.Clearance) bool { return c.Allows(t) }) {
			barred = append(barred, t.ID)
		}
	}
	if namesCountries {
		notes.Count(withoutCountry, "users who have no country, and so get no title that names countries unless a request gives one")
	}
	if len(barred) > 0 {
		notes.Count(len(barred), fmt.Sprintf("titles that no user may watch, by country or age, such as %q", barred[0]))
	}
	return notes
}
