package refresh

import (
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/profiles"
)

func TestWhoHasAnEntryLeft(t *testing.T) {
	hd := []catalog.Rendition{{Resolution: 720, Size: 1}}
	c, err := catalog.New([]catalog.Title{
		{ID: "0", Name: "film", Renditions: hd, Countries: []string{"BR"}},
		{ID: "1", Name: "off offer", Series: "s", Episode: 1},
		{ID: "2", Name: "opener", Renditions: hd, Series: "s", Episode: 2, MinAge: 12},
		{ID: "3", Name: "finale", Renditions: hd, Series: "s", Episode: 3, MinAge: 16},
	})
	if err != nil {
		t.Fatal(err)
	}
	for name, test := range map[string]struct {
		clearance         catalog.Clearance
		seen              []int32
		includeSeen, want bool
	}{
		"newcomer":            {want: true},
		"too young":           {clearance: catalog.Clearance{AgeLimited: true}, includeSeen: true},
		"under way":           {seen: []int32{2}, want: true},
		"next episode barred": {clearance: catalog.Clearance{AgeLimit: 12, AgeLimited: true}, seen: []int32{2}},
		"began at the end":    {seen: []int32{3}},
		"may watch again":     {seen: []int32{2, 3}, includeSeen: true, want: true},
		"has the film left":   {clearance: catalog.Clearance{Country: "BR"}, seen: []int32{2, 3}, want: true},
	} {
		viewer := joint.Viewer{Device: 720, Clearance: test.clearance}
		for _, title := range test.seen {
			viewer.Profile.Ratings = append(viewer.Profile.Ratings, profiles.Rated{Title: title, Value: 5})
		}
		if got := newOffer(c).hasEntryFor(viewer, test.includeSeen); got != test.want {
			t.Errorf("%s: got %t", name, got)
		}
	}
}
