package dataset

import (
	"slices"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

func TestNotesOnRules(t *testing.T) {
	hd := []catalog.Rendition{{Resolution: 720, Size: 1}}
	c, err := catalog.New([]catalog.Title{
		{ID: "1", Name: "for a child in Brazil", Renditions: hd, Countries: []string{"BR"}},
		{ID: "2", Name: "for adults in Brazil", Renditions: hd, Countries: []string{"BR"}, MinAge: 18},
		{ID: "3", Name: "for adults anywhere", Renditions: hd, MinAge: 18},
		{ID: "4", Name: "off offer", Countries: []string{"PT"}},
	})
	if err != nil {
		t.Fatal(err)
	}
	d := Dataset{Catalog: c, Users: []User{{User: profiles.User{Country: "BR", AgeLimit: new(12)}}, {}, {}}}
	want := Notes{
		"users who have no country, and so get no title that names countries unless a request gives one: 2",
		`titles that no user may watch, by country or age, such as "2": 1`,
	}
	if got := d.notesOnRules(); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
