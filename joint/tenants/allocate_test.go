package tenants

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/catalog"
)

func allocate(t interface{ Fatal(...any) }, p Problem, method catalog.Allocation) [][]int {
	held, err := Allocate(context.Background(), p, method, 1)
	if err != nil {
		t.Fatal(err)
	}
	return held
}

// worth is what a method maximises: load times slices for linear, else hit load.
func worth(p Problem, method catalog.Allocation, held [][]int) (total float64) {
	for tenant := range held {
		for site, count := range held[tenant] {
			for i := range count {
				if method == catalog.Linear {
					total += p.Load[tenant][site]
				} else {
					total += p.gain(tenant, site, i)
				}
			}
		}
	}
	return total
}

// drawProblem makes problems with many ties and zeros, oversold or not.
func drawProblem(t *rapid.T, parties, most int) Problem {
	counts := rapid.SliceOfN(rapid.IntRange(0, most), 0, parties)
	p := Problem{Slots: counts.Draw(t, "slots"), Contracts: counts.Draw(t, "contracts")}
	amount := rapid.OneOf(rapid.SampledFrom([]float64{0, 1, 2, 3}), rapid.Float64Range(0, 10))
	for range p.Contracts {
		var gains [][]float64
		for range p.Slots {
			falling := rapid.SliceOfN(amount, 0, most+1).Draw(t, "gains")
			slices.Sort(falling)
			slices.Reverse(falling)
			gains = append(gains, falling)
		}
		p.Gains = append(p.Gains, gains)
		p.Load = append(p.Load, rapid.SliceOfN(amount, len(p.Slots), len(p.Slots)).Draw(t, "load"))
	}
	return p
}

func TestNoAllocationBreaksACapacityOrAContract(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := drawProblem(t, 8, 40)
		fitted, _ := Fit(p.Contracts, sum(p.Slots))
		best := worth(p, catalog.Optimal, allocate(t, p, ""))
		for _, method := range catalog.Allocations() {
			held, free := allocate(t, p, method), slices.Clone(p.Slots)
			for tenant, contract := range p.Contracts {
				if got := sum(held[tenant]); got > contract || got != fitted[tenant] {
					t.Fatalf("%s: tenant %d has %d slices, want %d", method, tenant, got, fitted[tenant])
				}
				for site, count := range held[tenant] {
					if free[site] -= count; count < 0 || free[site] < 0 {
						t.Fatalf("%s: %v does not fit site %d", method, held, site)
					}
				}
			}
			if got := worth(p, catalog.Optimal, held); got > best+1e-8 {
				t.Fatalf("%s serves %g, and optimal only %g", method, got, best)
			}
			if again := allocate(t, p, method); !reflect.DeepEqual(held, again) {
				t.Fatalf("%s gave %v and then %v", method, held, again)
			}
		}
	})
}

// tryAll returns the greatest worth of all ways to fill in the pairs from one on.
func tryAll(d *division, method catalog.Allocation, pair int) (best float64) {
	if pair == len(d.owed)*len(d.free) {
		return worth(d.Problem, method, d.held)
	}
	tenant, site := pair/len(d.free), pair%len(d.free)
	for count := range min(d.owed[tenant], d.free[site]) + 1 {
		d.give(tenant, site, count)
		best = max(best, tryAll(d, method, pair+1))
		d.give(tenant, site, -count)
	}
	return best
}

func TestExactMethodsMatchBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := drawProblem(t, 3, 5)
		p.Contracts, _ = Fit(p.Contracts, sum(p.Slots))
		for _, method := range []catalog.Allocation{catalog.Linear, catalog.Optimal} {
			if got, want := worth(p, method, allocate(t, p, method)), tryAll(newDivision(p), method, 0); math.Abs(got-want) > 1e-9 {
				t.Fatalf("%s is worth %g, want %g", method, got, want)
			}
		}
	})
}

// Two tenants ask for 8 of the first site's 10 slots, and get 5 each.
func TestTenSlotExample(t *testing.T) {
	eight := []float64{8, 7, 6, 5, 4, 3, 2, 1}
	p := Problem{
		Slots: []int{10, 9, 9}, Contracts: []int{8, 8},
		Load:  [][]float64{{36, 1, 2}, {36, 2, 1}},
		Gains: [][][]float64{{eight, nil, nil}, {eight, nil, nil}},
	}
	for method, want := range map[catalog.Allocation][][]int{
		catalog.RoundRobin: {{5, 2, 1}, {5, 2, 1}},
		catalog.LoadRanked: {{5, 1, 2}, {5, 2, 1}},
		catalog.Optimal:    {{5, 1, 2}, {5, 2, 1}},
	} {
		if got := allocate(t, p, method); !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives %v, want %v", method, got, want)
		}
	}
}

func TestRandomFollowsItsSeed(t *testing.T) {
	p := generate(1, 20, 5, 10)
	other, err := Allocate(t.Context(), p, catalog.Random, 2)
	if err != nil || reflect.DeepEqual(other, allocate(t, p, catalog.Random)) {
		t.Errorf("seeds 1 and 2 both give %v, %v", other, err)
	}
}

func TestFitScalesAlike(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		contracts, slots := rapid.SliceOfN(rapid.IntRange(0, 1e8), 0, 20).Draw(t, "contracts"), rapid.IntRange(0, 1e9).Draw(t, "slots")
		fitted, scaled := Fit(contracts, slots)
		sold := sum(contracts)
		if scaled != (sold > slots) || sum(fitted) != min(sold, slots) {
			t.Fatalf("got %v, %t", fitted, scaled)
		}
		for tenant, contract := range contracts {
			if share := float64(contract) * float64(min(sold, slots)) / float64(max(sold, 1)); math.Abs(float64(fitted[tenant])-share) >= 1 {
				t.Fatalf("tenant %d gets %d for a share of %g", tenant, fitted[tenant], share)
			}
		}
	})
	if got, _ := Fit([]int{math.MaxInt, -1, math.MaxInt, math.MaxInt}, 10); !slices.Equal(got, []int{4, 0, 3, 3}) {
		t.Errorf("extreme contracts give %v", got)
	}
}

func TestBadProblems(t *testing.T) {
	for want, spoil := range map[string]func(*Problem){
		"site 1: slots -1":                 func(p *Problem) { p.Slots[1] = -1 },
		"the sites have more than":         func(p *Problem) { p.Slots[1] = math.MaxInt },
		"tenant 1: contract -1":            func(p *Problem) { p.Contracts[1] = -1 },
		"but load for 1 and":               func(p *Problem) { p.Load = p.Load[:1] },
		"tenant 0: there are 3 sites":      func(p *Problem) { p.Gains[0] = nil },
		"tenant 1: site 2: load NaN":       func(p *Problem) { p.Load[1][2] = math.NaN() },
		"tenant 0: site 1: gain +Inf":      func(p *Problem) { p.Gains[0][1][0] = math.Inf(1) },
		"gains rise from 1 to 2 at slice ": func(p *Problem) { p.Gains[0][0] = []float64{1, 2} },
	} {
		p := generate(1, 3, 2, 4)
		spoil(&p)
		if _, err := Allocate(t.Context(), p, "", 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := Allocate(t.Context(), Problem{}, "fair", 1); err == nil || !strings.Contains(err.Error(), "fair") {
		t.Errorf("an unknown method gives %v", err)
	}
}

func TestGainsMayRiseByRounding(t *testing.T) {
	p := generate(1, 6, 5, 20)
	for tenant := range p.Gains {
		for _, gains := range p.Gains[tenant] {
			for i := range gains {
				gains[i] = 1 + float64((i+tenant)%3)*rounding/4
			}
		}
	}
	if got := worth(p, catalog.Optimal, allocate(t, p, catalog.Optimal)); math.Abs(got-120) > 1e-6 {
		t.Errorf("120 slices serve %g", got)
	}
}

func TestEveryStageStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for name, m := range methods {
		d := newDivision(generate(1, 5, 4, 10))
		err := m.place(ctx, d)
		if name == catalog.Random {
			err = d.dealRest(ctx, m.deal(d, 1))
		}
		if !errors.Is(err, context.Canceled) {
			t.Errorf("%s gives %v", name, err)
		}
	}
}

// With gains that never fall, the two exact methods solve one problem by different means.
func TestSimplexMatchesShortestPaths(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := drawProblem(t, 12, 20)
		for tenant := range p.Gains {
			for site, slots := range p.Slots {
				p.Gains[tenant][site] = slices.Repeat(p.Load[tenant][site:site+1], slots)
			}
		}
		got, want := worth(p, catalog.Linear, allocate(t, p, catalog.Linear)), worth(p, catalog.Linear, allocate(t, p, catalog.Optimal))
		if math.Abs(got-want) > 1e-8 {
			t.Fatalf("linear is worth %g, and optimal %g", got, want)
		}
	})
}
