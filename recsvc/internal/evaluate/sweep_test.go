package evaluate

import (
	"slices"
	"testing"

	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/dataset"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// load imports files into a new store, and reads them back.
func load(t *testing.T, paths ...string) *dataset.Dataset {
	t.Helper()
	s, err := store.Create(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = s.Close() }()
	staged := s.NewImport()
	sink := loaders.Sink{Title: staged.Title, Rendition: staged.Rendition, User: staged.User, Rating: staged.Rating}
	if _, err := loaders.Load(t.Context(), paths, sink, loaders.Options{}); err != nil {
		t.Fatal(err)
	}
	if _, err := staged.Commit(t.Context()); err != nil {
		t.Fatal(err)
	}
	reader := s.NewReader()
	defer reader.Close()
	d, err := dataset.Load(t.Context(), reader, dataset.Options{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestPaperGridMatchesHiGHS(t *testing.T) {
	// The best hit rates that HiGHS finds, by tolerance and then by capacity.
	optima := slices.Concat(
		[]float64{0.157161, 0.247995, 0.375247, 0.438609, 0.477124, 0.50297, 0.577764},
		[]float64{0.367088, 0.479284, 0.566071, 0.59462, 0.604439, 0.60702, 0.616621},
	)
	settings, grid := plans.Defaults(), PaperGrid()
	settings.Model, settings.IncludeSeen, grid.Policies = "genre", true, []joint.Policy{joint.RAViR}
	result, err := Sweep{Settings: settings, Grid: grid}.Run(t.Context(), load(t, catalogtest.Data(t)...), nil)
	if err != nil {
		t.Fatal(err)
	}
	const rounding = 5e-7
	for i, optimum := range optima {
		row := result.Rows[i]
		if row.HitRate < 0.999*optimum || row.UpperBound < optimum-rounding || row.UpperBound > 1.005*row.HitRate || row.Satisfaction != 1 {
			t.Errorf("%+v: the optimum is %v", row, optimum)
		}
	}
}
