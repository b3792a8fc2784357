package store

import (
	"bytes"
	"context"
	"maps"
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
)

func storedViews(t fataler, s *Store) (all []catalog.Views, last catalog.Day) {
	reader := s.NewReader()
	defer reader.Close()
	check(t, reader.EachViews(context.Background(), func(_ string, rows []catalog.Views) error {
		all = append(all, rows...)
		return nil
	}))
	last, found, err := reader.LastViewDay()
	check(t, err)
	equal(t, "has a last day", found, all != nil)
	return all, last
}

func importViews(t fataler, s *Store, rows []catalog.Views) Count {
	im := s.NewImport()
	for _, v := range rows {
		check(t, im.Views(v))
	}
	changes, err := im.Commit(context.Background())
	check(t, err)
	return changes.Views
}

func TestViewsAgreeWithAMap(t *testing.T) {
	s := newStore(t)
	row := rapid.Custom(func(t *rapid.T) catalog.Views {
		return catalog.Views{
			TitleID:    rapid.SampledFrom([]string{"0", "9", "10", "010", "a"}).Draw(t, "title"),
			Day:        rapid.SampledFrom([]catalog.Day{1, 20000, 20001}).Draw(t, "day"),
			Region:     rapid.SampledFrom([]string{"south", "7", "São"}).Draw(t, "region"),
			Resolution: rapid.SampledFrom([]catalog.Resolution{0, 1080}).Draw(t, "resolution"),
			Count:      rapid.Int64Range(0, 1e9).Draw(t, "count"),
		}
	})
	model := map[catalog.Views]int64{}
	rapid.Check(t, func(t *rapid.T) {
		rows, sums := rapid.SliceOfN(row, 1, 12).Draw(t, "rows"), map[catalog.Views]int64{}
		for _, key := range rows {
			count := key.Count
			key.Count = 0
			sums[key] += count
		}
		if maps.Copy(model, sums); rapid.Bool().Draw(t, "live") {
			_, err := s.Apply(context.Background(), Change{AddViews: rows})
			check(t, err)
		} else {
			importViews(t, s, rows)
		}
		equal(t, "the same again", importViews(t, s, rows), Count{Read: len(rows), Unchanged: len(sums), Summed: len(rows) - len(sums)})

		got, last := storedViews(t, s)
		equal(t, "rows", len(got), len(model))
		var wantLast catalog.Day
		for i, v := range got {
			key := v
			key.Count, wantLast = 0, max(wantLast, v.Day)
			equal(t, "count", v.Count, model[key])
			if i > 0 && got[i-1].TitleID == v.TitleID {
				equal(t, "order of rows", compareViews(got[i-1], v), -1)
			}
		}
		equal(t, "order of titles", slices.IsSortedFunc(got, func(a, b catalog.Views) int { return catalog.CompareIDs(a.TitleID, b.TitleID) }), true)
		equal(t, "last day", last, wantLast)
	})
}

func TestViewsAndSitesAreSweptAndBackedUp(t *testing.T) {
	s := newStore(t)
	var network catalog.Network
	for round, want := range []Changes{{Sites: Count{Read: 1, Added: 1}}, {Sites: Count{Read: 1, Added: 1}, SitesRemoved: 1}} {
		network = catalog.Network{Sites: []catalog.Site{{Name: strconv.Itoa(round), Servers: []catalog.Server{{Name: "a", Capacity: 1}}}}}
		im := s.NewImport()
		check(t, im.Network(network))
		changes, err := im.Commit(t.Context())
		check(t, err)
		equal(t, "changes", changes, want)
		importViews(t, s, []catalog.Views{{TitleID: "1", Day: 9, Region: "r", Count: int64(round)}})
	}
	check(t, s.Compact(t.Context()))
	equal(t, "stray keys", strayKeys(s), 0)

	var backup bytes.Buffer
	dir := t.TempDir()
	check(t, s.Backup(t.Context(), &backup))
	check(t, Restore(t.Context(), dir, &backup))
	restored, err := Open(dir)
	check(t, err)
	defer func() { check(t, restored.Close()) }()
	views, _ := storedViews(t, restored)
	equal(t, "views", views, []catalog.Views{{TitleID: "1", Day: 9, Region: "r", Count: 1}})
	reader := restored.NewReader()
	defer reader.Close()
	got, err := reader.Network()
	check(t, err)
	equal(t, "network", got, network)
}

func TestDamagedSeriesIsAnError(t *testing.T) {
	var codec seriesCodec
	record := codec.encode(nil, []catalog.Views{{Day: 20000, Region: "south", Count: 300}})
	for size := 1; size < len(record); size++ {
		_, err := codec.decode(nil, "1", record[:size])
		isError(t, err, errDamaged)
	}
}

func BenchmarkMillionTitlesOfViews(b *testing.B) {
	for b.Loop() {
		im := newStore(b).NewImport()
		for title := range 1_000_000 {
			id := strconv.Itoa(title + 1)
			for day := range catalog.Day(30) {
				if err := im.Views(catalog.Views{TitleID: id, Day: 20000 + day, Region: "south", Count: int64(title % 200)}); err != nil {
					b.Fatal(err)
				}
			}
		}
		_, err := im.Commit(b.Context())
		check(b, err)
	}
}
