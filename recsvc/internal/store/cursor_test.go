package store

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/profiles"
)

var anyID = rapid.StringMatching(`[0-9]{1,3}|[0-9]{7,9}|[a-c][0-9]?`)

func TestACursorFindsWhatALookupDoes(t *testing.T) {
	s, err := Create(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	im := s.NewImport()
	for seed := range 600 {
		if err := im.Rating(profiles.Rating{UserID: anyID.Example(seed), TitleID: anyID.Example(seed + 1), Value: 4}); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := im.Commit(t.Context()); err != nil {
		t.Fatal(err)
	}
	reader := s.NewReader()
	defer reader.Close()
	base, _ := reader.head.ratings()
	recordOf := func(t *rapid.T, records recordSet, id string) (record string) {
		if err := lend(records, id, func(value []byte) error { record = string(value); return nil }); err != nil {
			t.Fatal(err)
		}
		return record
	}

	rapid.Check(t, func(t *rapid.T) {
		ids := rapid.SliceOfNDistinct(anyID, 0, 200, rapid.ID).Draw(t, "ids")
		var asked []string
		records := reader.newCursor(base)
		defer records.close()
		for _, place := range inOrderOfIDs(ids) {
			id := ids[place]
			asked = append(asked, id)
			if got, want := recordOf(t, records, id), recordOf(t, generationRecords{reader, base}, id); got != want {
				t.Fatalf("the cursor gives %q for %q, and a lookup %q", got, id, want)
			}
		}
		if !slices.IsSortedFunc(asked, catalog.CompareIDs) {
			t.Fatalf("the ids are in the order %q", asked)
		}
	})
}
