package knapsack

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// solveValid fails the test unless the packing keeps every promise but that of a high value.
func solveValid(t rapid.TB, items []Item, capacities []int64) Packing {
	t.Helper()
	p, err := Solve(context.Background(), items, capacities...)
	if err != nil {
		t.Fatal(err)
	}
	room, packed, home, value := slices.Clone(capacities), map[int]bool{}, map[int]int{}, 0.0
	admits := func(item Item, k int) bool {
		at, known := home[item.Group]
		return item.Value > 0 && item.Size <= room[k] && (item.Group == 0 || !known || at == k)
	}
	for k, held := range p.Held {
		for _, i := range held {
			if packed[i] || !admits(items[i], k) {
				t.Fatalf("item %d may not be in knapsack %d: %v", i, k, p.Held)
			}
			packed[i], home[items[i].Group], room[k], value = true, k, room[k]-items[i].Size, value+items[i].Value
		}
	}
	for i, item := range items {
		for k := range room {
			if !packed[i] && admits(item, k) {
				t.Fatalf("item %d still fits knapsack %d", i, k)
			}
		}
	}
	if math.Abs(value-p.Value) > 1e-9*value || !(p.Bound >= p.Value) {
		t.Fatalf("value %g and bound %g, for items worth %g", p.Value, p.Bound, value)
	}
	return p
}

func bruteForce(items []Item, room []int64, home map[int]int) float64 {
	if len(items) == 0 {
		return 0
	}
	item, best := items[0], bruteForce(items[1:], room, home)
	at, known := home[item.Group]
	for k := range room {
		if item.Size <= room[k] && (item.Group == 0 || !known || at == k) {
			room[k], home[item.Group] = room[k]-item.Size, k
			best = max(best, item.Value+bruteForce(items[1:], room, home))
			room[k] += item.Size
		}
	}
	if !known {
		delete(home, item.Group)
	}
	return best
}

func TestAgreesWithBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		items := make([]Item, rapid.IntRange(0, 9).Draw(t, "items"))
		for i := range items {
			items[i] = Item{rapid.Int64Range(0, 20).Draw(t, "size"), float64(rapid.IntRange(0, 30).Draw(t, "value")), rapid.IntRange(0, len(items)/2).Draw(t, "group")}
		}
		capacities := rapid.SliceOfN(rapid.Int64Range(0, 30), 1, 3).Draw(t, "capacities")
		p, want := solveValid(t, items, capacities), bruteForce(items, capacities, map[int]int{})
		if p.Value != want || p.Bound < want {
			t.Fatalf("value %g and bound %g; the best is %g", p.Value, p.Bound, want)
		}
	})
}

func TestOneKnapsackAgreesWithATable(t *testing.T) {
	for seed := range uint64(16) {
		random := rand.New(rand.NewPCG(seed, 0))
		items, best := make([]Item, 1500), make([]float64, 1+random.IntN(20_000))
		for i := range items {
			size := 1 + random.IntN(60)
			items[i] = Item{Size: int64(size), Value: float64(size*int(seed%2) + random.IntN(20))}
			for c := len(best) - 1; c >= size; c-- {
				best[c] = max(best[c], best[c-size]+items[i].Value)
			}
		}
		p, want := solveValid(t, items, []int64{int64(len(best) - 1)}), best[len(best)-1]
		if p.Value < 0.9999*want || p.Bound < want {
			t.Errorf("seed %d: value %g and bound %g; the best is %g", seed, p.Value, p.Bound, want)
		}
	}
}

func TestRepeatsItself(t *testing.T) {
	items, capacities := instance{items: 30, knapsacks: 3, group: 2}.generate(1)
	if a, b := solveValid(t, items, capacities), solveValid(t, items, capacities); !reflect.DeepEqual(a, b) {
		t.Errorf("%v, then %v", a, b)
	}
}

func TestRefusals(t *testing.T) {
	for _, item := range []Item{{Size: -1}, {Value: -1}, {Value: math.NaN()}, {Value: math.MaxFloat64}, {Group: 3}} {
		if _, err := Solve(t.Context(), []Item{item, item}, 1); err == nil {
			t.Errorf("took %v", item)
		}
	}
	for _, capacities := range [][]int64{nil, {-1}, {math.MaxInt64}, make([]int64, 501)} {
		if _, err := Solve(t.Context(), nil, capacities...); err == nil {
			t.Errorf("took capacities %v", capacities)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Solve(ctx, nil, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled, it returned %v", err)
	}
}
