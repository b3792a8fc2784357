package knapsack

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/recsvc/recsvc/joint/internal/cbctest"
)

// instance describes generated input: sizes from 1,000 to 14,000, Zipf or uniform values,
// and unequal knapsacks that hold about 40% of the bytes.
type instance struct {
	items, knapsacks, group int
	uniform                 bool
	// relaxed holds the answer to CBC's bound for one knapsack as large as all, where the optimum is out of its reach.
	relaxed bool
}

func (in instance) generate(seed uint64) ([]Item, []int64) {
	random := rand.New(rand.NewPCG(seed, 6))
	items, capacities := make([]Item, in.items), make([]int64, in.knapsacks)
	for i := range items {
		items[i] = Item{Size: 1000 + random.Int64N(13_000), Value: 1000 * math.Pow(float64(i+1), -0.8)}
		if in.uniform {
			items[i].Value = 10 + 90*random.Float64()
		}
		if in.group > 0 {
			items[i].Group = 1 + i/in.group
		}
	}
	for k := range capacities {
		capacities[k] = int64(3000 * float64(in.items) / float64(in.knapsacks) * (0.5 + random.Float64()))
	}
	return items, capacities
}

// program states the problem in LP format: x says that an item is in a knapsack, y that a group is.
func program(items []Item, capacities []int64) []byte {
	var objective, rows, binaries bytes.Buffer
	for k, capacity := range capacities {
		for i, item := range items {
			fmt.Fprintf(&objective, " + %.9f x%d_%d\n", item.Value, i, k)
			fmt.Fprintf(&rows, " + %d x%d_%d\n", item.Size, i, k)
			fmt.Fprintf(&binaries, " x%d_%d\n", i, k)
		}
		fmt.Fprintf(&rows, " <= %d\n", capacity)
	}
	for i, item := range items {
		for k := range capacities {
			fmt.Fprintf(&rows, " + x%d_%d", i, k)
		}
		rows.WriteString(" <= 1\n")
		if item.Group == 0 || len(capacities) == 1 {
			continue
		}
		for k := range capacities {
			fmt.Fprintf(&rows, " x%d_%d - y%d_%d <= 0\n", i, k, item.Group, k)
		}
		for k := range capacities {
			fmt.Fprintf(&rows, " + y%d_%d", item.Group, k)
			fmt.Fprintf(&binaries, " y%d_%d\n", item.Group, k)
		}
		rows.WriteString(" <= 1\n")
	}
	return fmt.Appendf(nil, "Maximize\n obj:%sSubject To\n%sBinaries\n%sEnd\n", &objective, &rows, &binaries)
}

func TestWithinATenthOfAPercentOfCBC(t *testing.T) {
	if testing.Short() {
		t.Skip("CBC takes some seconds")
	}
	for _, in := range []instance{
		{items: 14, knapsacks: 5}, {items: 18, knapsacks: 3, group: 3},
		{items: 100, knapsacks: 5, uniform: true, relaxed: true}, {items: 300, knapsacks: 20, relaxed: true},
		{items: 30, knapsacks: 3, relaxed: true}, {items: 2000, knapsacks: 10, group: 4, relaxed: true},
	} {
		t.Run(fmt.Sprintf("%+v", in), func(t *testing.T) {
			for seed := range uint64(2) {
				items, capacities := in.generate(seed)
				p := solveValid(t, items, capacities)
				for in.relaxed && len(capacities) > 1 {
					capacities = append(capacities[2:], capacities[0]+capacities[1])
				}
				want := cbctest.Optimum(t, program(items, capacities), "seconds", "60")
				t.Logf("%.4f%% below CBC", 100*(1-p.Value/want))
				if p.Value < 0.999*want || p.Value > want+1e-4 || !in.relaxed && p.Bound < want-1e-4 {
					t.Errorf("seed %d: value %g and bound %g; CBC has %g", seed, p.Value, p.Bound, want)
				}
			}
		})
	}
}
