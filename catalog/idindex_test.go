package catalog

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestFindAgreesWithASearch(t *testing.T) {
	anID := rapid.OneOf(rapid.StringMatching(`[0-2]{1,3}`), rapid.StringMatching(`[029]{5,11}`), rapid.StringMatching(`[1a:/]{1,2}`))
	rapid.Check(t, func(t *rapid.T) {
		ids := rapid.SliceOfDistinct(anID, rapid.ID).Draw(t, "ids")
		var titles []Title
		for _, id := range ids {
			titles = append(titles, Title{ID: id, Name: id})
		}
		c, err := New(titles)
		if err != nil {
			t.Fatal(err)
		}
		for _, id := range append(ids, "", anID.Draw(t, "other")) {
			want := slices.IndexFunc(c.Titles(), func(title Title) bool { return title.ID == id })
			if got, ok := c.Find(id); ok != (want >= 0) || got != max(want, 0) {
				t.Fatalf("Find(%q) = %d, %t; a search gives %d", id, got, ok, want)
			}
		}
	})
}
