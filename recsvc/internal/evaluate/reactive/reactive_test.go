package reactive

import (
	"math"
	"testing"

	"github.com/recsvc/recsvc/catalog/catalogtest"
	"github.com/recsvc/recsvc/joint/reactive"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/evaluatetest"
)

func TestReactiveCachesOnMovieLens(t *testing.T) {
	d := evaluatetest.Load(t, catalogtest.Data(t)...)
	demand, err := reactive.NewDemand(len(d.Catalog.Titles()), d.Histories())
	if err != nil {
		t.Fatal(err)
	}
	for size, want := range map[int][4]float64{
		100:  {0.05641, 0.03272, 0.05484, 0.03242},
		500:  {0.24807, 0.15717, 0.22658, 0.15085},
		1000: {0.42573, 0.29775, 0.37874, 0.27743},
	} {
		r, err := Experiment{Size: &size, Epsilon: 0.1}.Run(t.Context(), d)
		if err != nil {
			t.Fatal(err)
		}
		lru, fifo := r.BySize[0].LRU, r.BySize[0].FIFO
		for i, got := range [4]float64{lru.Original, lru.Recommended, fifo.Original, fifo.Recommended} {
			if !(math.Abs(got-want[i]) <= 1e-4) {
				t.Errorf("size %d: got %+v, want %v", size, r.BySize[0], want)
			}
		}
		// A strict rise shows that no figure rests on falling back to the unshaped probabilities.
		before := ByEviction[float64]{ByDemand[float64]{Shaped: lru.Recommended}, ByDemand[float64]{Shaped: fifo.Recommended}}
		for _, row := range r.ByEpsilon[1:] {
			if !(row.LRU.Shaped > before.LRU.Shaped && row.FIFO.Shaped > before.FIFO.Shaped) {
				t.Errorf("%+v does not gain on %+v", row, before)
			}
			before = row.ByEviction
		}
		if got := sizesFor(demand, lru.Shaped, 0.1).LRU.Shaped; got != size {
			t.Errorf("the hit rate of %d titles is said to need %d", size, got)
		}
	}
}
