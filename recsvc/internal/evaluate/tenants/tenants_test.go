package tenants

import (
	"reflect"
	"testing"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/tenants"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/evaluatetest"
)

func TestQLeavesOutPairsWithoutLoad(t *testing.T) {
	p := tenants.Problem{Load: [][]float64{{10, 0}, {20, 4}}, Gains: [][][]float64{{{5, 3}, nil}, {{10}, {4}}}}
	got := judgeAllocation(p, [][]int{{2, 1}, {3, 0}})
	evaluatetest.WantNear(t, "Q", got.Q, (0.8+0.5+0)/3, 1e-12)
	evaluatetest.WantNear(t, "hit load", got.HitLoad, 18, 1e-12)
}

func TestGrid(t *testing.T) {
	grid, err := Experiment{Sites: []int{1, 5}, Tenants: []int{2, 10, 11}, Clients: []int{1, 200}, Seed: 3}.Run(t.Context(), nil)
	if err != nil || len(grid.Settings) != 12 {
		t.Fatalf("got %d settings, %v", len(grid.Settings), err)
	}
	for _, s := range grid.Settings {
		if s.Scaled != (s.Tenants > 2*s.Sites) {
			t.Errorf("%d tenants at %d sites: scaled is %t", s.Tenants, s.Sites, s.Scaled)
		}
		for _, method := range catalog.Allocations() {
			if ok := s.shortfall(method) >= 0 && s.hitRate(method) <= 1 && s.q(method) >= 0 && s.q(method) <= 1; !ok {
				t.Errorf("%s is out of range in %+v", method, s)
			}
		}
	}
	alone, err := Experiment{Sites: []int{5}, Tenants: []int{11}, Clients: []int{200}, Seed: 3}.Run(t.Context(), nil)
	if err != nil || !reflect.DeepEqual(alone.Settings, grid.Settings[11:]) {
		t.Errorf("alone, the last setting is %+v, %v; in the grid %+v", alone.Settings, err, grid.Settings[11])
	}
}
