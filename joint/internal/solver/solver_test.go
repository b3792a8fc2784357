package solver

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/recsvc/recsvc/joint/internal/cbctest"
)

const epsilon = 1e-9

// randomProblem has titles of one to three items with sizes in real bytes, and
// windows that offer any span of a title's items.
func randomProblem(random *rand.Rand, items, viewers, bins int) *Problem {
	p := &Problem{Base: random.Float64(), Capacity: make([]int64, bins)}
	var offersOf []Span
	for len(p.Items) < items {
		first, bin := int32(len(p.Items)), int32(random.IntN(bins))
		for range min(1+random.IntN(3), items-len(p.Items)) {
			item := Item{Size: 1 + random.Int64N(9e9), Value: random.Float64() * float64(random.IntN(3)) / 10, Bin: bin}
			p.Items = append(p.Items, item)
			p.Capacity[bin] += item.Size
		}
		offers := Span{First: int32(len(p.Offers))}
		for end := first + 1; int(end) <= len(p.Items); end++ {
			for low := first; low < end; low++ {
				p.Offers = append(p.Offers, Span{First: low, End: end})
			}
		}
		offers.End = int32(len(p.Offers))
		offersOf = append(offersOf, offers)
	}
	for bin := range p.Capacity {
		p.Capacity[bin] = int64(float64(p.Capacity[bin]) * random.Float64() * 0.6)
	}
	for range viewers {
		viewer, titles := Viewer{Weight: random.Float64(), Need: 1 + random.Int32N(3)}, 1+random.IntN(6)
		for _, offers := range offersOf {
			if random.IntN(len(offersOf)) < titles {
				e := offers.First + random.Int32N(offers.End-offers.First)
				viewer.Window = append(viewer.Window, Span{First: e, End: e + 1})
			}
		}
		p.Viewers = append(p.Viewers, viewer)
	}
	return p
}

func drawProblem(t *rapid.T) *Problem {
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	return randomProblem(random, rapid.IntRange(0, 11).Draw(t, "items"), rapid.IntRange(0, 12).Draw(t, "viewers"), rapid.IntRange(1, 3).Draw(t, "bins"))
}

// plainValue is the objective as Problem states it, and whether the choice fits.
func plainValue(p *Problem, chosen []bool) (value float64, fits bool) {
	value = p.Base
	room := slices.Clone(p.Capacity)
	for v, item := range p.Items {
		if chosen[v] {
			value += item.Value
			room[item.Bin] -= item.Size
		}
	}
	for _, viewer := range p.Viewers {
		var covered int32
		for _, span := range viewer.Window {
			for _, offer := range p.Offers[span.First:span.End] {
				if slices.Contains(chosen[offer.First:offer.End], true) {
					covered++
				}
			}
		}
		value += viewer.Weight * float64(min(covered, viewer.Need))
	}
	return value, slices.Min(room) >= 0
}

func bruteForce(p *Problem) (best []bool, optimum float64) {
	optimum = math.Inf(-1)
	for set := range 1 << len(p.Items) {
		chosen := make([]bool, len(p.Items))
		for v := range chosen {
			chosen[v] = set>>v&1 == 1
		}
		if value, fits := plainValue(p, chosen); fits && value > optimum {
			best, optimum = chosen, value
		}
	}
	return best, optimum
}

func checkSolution(t rapid.TB, p *Problem, s Solution, optimum, slack float64) {
	t.Helper()
	value, fits := plainValue(p, s.Chosen)
	if !fits || math.Abs(value-s.Value) > epsilon {
		t.Fatalf("the choice is worth %v, not %v; it fits: %v", value, s.Value, fits)
	}
	if !(s.Value <= optimum+slack && optimum <= s.Bound+slack) {
		t.Fatalf("want plan %v <= optimum %v <= bound %v", s.Value, optimum, s.Bound)
	}
}

func TestPlanAndBoundEncloseTheOptimum(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		p := drawProblem(rt)
		_, optimum := bruteForce(p)
		o := Options{Gap: rapid.SampledFrom([]float64{0, 0.001, 0.2}).Draw(rt, "gap"), Effort: rapid.SampledFrom([]float64{1e-9, 1e-3, 1e-2}).Draw(rt, "effort")}
		checkSolution(rt, p, Solve(t.Context(), p, o), optimum, epsilon)
		if bound := Bound(t.Context(), p, o); bound < optimum-epsilon {
			rt.Fatalf("Bound = %v, below the optimum %v", bound, optimum)
		}
	})
}

func TestSmallProblemsAreSolvedExactly(t *testing.T) {
	for seed := range uint64(25) {
		p := randomProblem(rand.New(rand.NewPCG(seed, 1)), 12, 15, 1+int(seed%2))
		_, optimum := bruteForce(p)
		if s := Solve(t.Context(), p, Options{}); s.Value < optimum-epsilon || s.Bound > optimum+epsilon {
			t.Errorf("seed %d: value %v and bound %v, want both %v", seed, s.Value, s.Bound, optimum)
		}
	}
}

func TestAgainstCBC(t *testing.T) {
	for seed := range uint64(6) {
		p := randomProblem(rand.New(rand.NewPCG(seed, 2)), 70, 60, 1+int(seed%3))
		var lp bytes.Buffer
		if err := p.WriteLP(&lp, 1, func(v int) string { return fmt.Sprint("item ", v) }); err != nil {
			t.Fatal(err)
		}
		optimum := cbctest.Optimum(t, lp.Bytes())
		s := Solve(t.Context(), p, Options{Gap: 1e-4})
		checkSolution(t, p, s, optimum, 1e-6)
		if s.Value < 0.999*optimum {
			t.Errorf("seed %d: value %v is below 99.9%% of CBC's %v", seed, s.Value, optimum)
		}
	}
}

func TestCancelledSolveReturnsAPlanAndATrueBound(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	rapid.Check(t, func(t *rapid.T) {
		p := drawProblem(t)
		_, optimum := bruteForce(p)
		s := Solve(ctx, p, Options{})
		checkSolution(t, p, s, optimum, epsilon)
		if optimum > p.Base+epsilon && s.Value <= p.Base {
			t.Fatal("nothing was chosen")
		}
	})
}

func TestStart(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		p := drawProblem(rt)
		best, optimum := bruteForce(p)
		if s := Solve(t.Context(), p, Options{Gap: 0.5, Effort: 1e-9, Start: best}); s.Value < optimum-epsilon {
			rt.Fatalf("value %v is below that of the start, %v", s.Value, optimum)
		}
		tooLarge := slices.Repeat([]bool{true}, len(p.Items))
		checkSolution(rt, p, Solve(t.Context(), p, Options{Effort: 1e-3, Start: tooLarge}), optimum, epsilon)
	})
}

func TestSolveRepeats(t *testing.T) {
	p := randomProblem(rand.New(rand.NewPCG(3, 3)), 300, 200, 2)
	o := Options{Effort: 0.1}
	if a, b := Solve(t.Context(), p, o), Solve(t.Context(), p, o); !reflect.DeepEqual(a, b) {
		t.Errorf("two solves gave %v and %v", a.Value, b.Value)
	}
}

func TestStateKeepsItsValue(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := drawProblem(t)
		if len(p.Items) == 0 {
			return
		}
		s := newState(p)
		for _, v := range rapid.SliceOf(rapid.IntRange(0, len(p.Items)-1)).Draw(t, "flips") {
			s.flip(v)
			if want, _ := plainValue(p, s.chosen); math.Abs(s.value-want) > epsilon {
				t.Fatalf("value = %v, want %v", s.value, want)
			}
		}
	})
}

func TestMarginAgreesWithSorting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var bids []bid
		for _, n := range rapid.SliceOf(rapid.IntRange(0, 99)).Draw(t, "bids") {
			bids = append(bids, bid{rate: float64(1 + n/10), size: float64(1 + n%10)})
		}
		room := float64(rapid.IntRange(0, 60).Draw(t, "room"))
		want, left := 0.0, room
		for _, b := range slices.SortedFunc(slices.Values(bids), func(a, b bid) int { return cmp.Compare(b.rate, a.rate) }) {
			if left -= b.size; left < 0 {
				want = b.rate
				break
			}
		}
		if got := margin(bids, room); got != want {
			t.Fatalf("margin = %v, want %v", got, want)
		}
	})
}
