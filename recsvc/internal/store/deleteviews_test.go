package store

import (
	"slices"
	"testing"

	"github.com/recsvc/recsvc/catalog"
)

func TestDeleteViews(t *testing.T) {
	rows := []catalog.Views{
		{TitleID: "1", Day: 10, Region: "north", Count: 1},
		{TitleID: "1", Day: 11, Region: "south", Count: 2},
		{TitleID: "2", Day: 11, Region: "north", Count: 3},
		{TitleID: "3", Day: 12, Region: "north", Count: 4},
	}
	for name, c := range map[string]struct {
		tenant    string
		selection ViewsSelection
		kept      []int64 // the rows' counts
		lastDay   catalog.Day
	}{
		"a title":             {selection: ViewsSelection{TitleID: "1"}, kept: []int64{3, 4}, lastDay: 12},
		"a day":               {selection: ViewsSelection{From: 11, To: 11}, kept: []int64{1, 4}, lastDay: 12},
		"the last days":       {selection: ViewsSelection{From: 11}, kept: []int64{1}, lastDay: 10},
		"a title's first day": {selection: ViewsSelection{TitleID: "1", To: 10}, kept: []int64{2, 3, 4}, lastDay: 12},
		"every day":           {selection: ViewsSelection{To: 12}},
		"no row":              {selection: ViewsSelection{TitleID: "9"}, kept: []int64{1, 2, 3, 4}, lastDay: 12},
		"a tenant's days":     {tenant: "acme", selection: ViewsSelection{From: 11}, kept: []int64{1, 3, 4}, lastDay: 12},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStore(t)
			importViews(t, s, rows)
			for id, tenant := range map[string]string{"1": "acme", "2": "rival"} {
				_, err := s.Apply(t.Context(), Change{PutTitle: &catalog.Title{ID: id, Tenant: tenant}})
				check(t, err)
			}
			outcome, err := s.Apply(t.Context(), Change{DeleteViews: &c.selection, Tenant: c.tenant})
			check(t, err)
			equal(t, "rows deleted", outcome.ViewsDeleted, len(rows)-len(c.kept))
			want := slices.DeleteFunc(slices.Clone(rows), func(v catalog.Views) bool { return !slices.Contains(c.kept, v.Count) })
			got, lastDay := storedViews(t, s)
			if !slices.Equal(got, want) || lastDay != c.lastDay {
				t.Errorf("got %v up to day %d, want %v up to day %d", got, lastDay, want, c.lastDay)
			}
			equal(t, "stray keys", strayKeys(s), 0)
		})
	}
}
