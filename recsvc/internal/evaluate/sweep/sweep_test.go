package sweep

import (
	"slices"
	"testing"

	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/evaluatetest"
	"github.com/recsvc/recsvc/recsvc/internal/plans"
)

func TestPaperGridMatchesHiGHS(t *testing.T) {
	// The best hit rates that HiGHS finds, by tolerance and then by capacity.
	optima := slices.Concat(
		[]float64{0.157161, 0.247995, 0.375247, 0.438609, 0.477124, 0.50297, 0.577764},
		[]float64{0.367088, 0.479284, 0.566071, 0.59462, 0.604439, 0.60702, 0.616621},
	)
	settings, grid := plans.Defaults(), evaluate.PaperGrid()
	settings.Model, settings.IncludeSeen, grid.Policies = "genre", true, []joint.Policy{joint.RAViR}
	result, err := Experiment{Settings: settings, Grid: grid}.Run(t.Context(), evaluatetest.Load(t, catalogtest.Data(t)...), nil)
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
