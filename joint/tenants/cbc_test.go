package tenants

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/internal/cbctest"
)

// generate makes sites and tenants of uneven load, whose gains fall by a power law.
// Every slot is sold.
func generate(seed uint64, sites, tenants, slots int) Problem {
	random := rand.New(rand.NewPCG(seed, 0))
	p := Problem{Slots: slices.Repeat([]int{slots}, sites)}
	busy := make([]float64, sites)
	for site := range busy {
		busy[site] = 0.1 + random.ExpFloat64()
	}
	for range tenants {
		size, skew := 0.1+random.ExpFloat64(), 0.5+random.Float64()
		load, gains := make([]float64, sites), make([][]float64, sites)
		for site := range sites {
			first := 100 * size * busy[site] * random.ExpFloat64()
			for i := range slots {
				gains[site] = append(gains[site], first/math.Pow(float64(i+1), skew))
				load[site] += gains[site][i]
			}
		}
		p.Load, p.Gains = append(p.Load, load), append(p.Gains, gains)
		p.Contracts = append(p.Contracts, sites*slots*(1+random.IntN(4)))
	}
	p.Contracts, _ = Fit(p.Contracts, sites*slots)
	return p
}

// program writes a method's model in LP format: a variable for each tenant and site for
// linear, and one for each slice for optimal. The matrix is totally unimodular, so CBC
// finds the whole-numbered optimum without being told to branch.
func program(p Problem, method catalog.Allocation) []byte {
	var lp, bounds bytes.Buffer
	rows := make([]bytes.Buffer, len(p.Contracts)+len(p.Slots))
	lp.WriteString("Maximize\nworth:")
	for tenant := range p.Contracts {
		for site, slots := range p.Slots {
			gains, most := p.Gains[tenant][site], 1
			if method == catalog.Linear {
				gains, most = p.Load[tenant][site:site+1], slots
			}
			for i, gain := range gains {
				name := fmt.Sprintf("x%d_%d_%d", tenant, site, i)
				fmt.Fprintf(&lp, " + %.12g %s\n", gain, name)
				fmt.Fprintf(&rows[tenant], " + %s\n", name)
				fmt.Fprintf(&rows[len(p.Contracts)+site], " + %s\n", name)
				fmt.Fprintf(&bounds, "%s <= %d\n", name, most)
			}
		}
	}
	lp.WriteString("Subject To\n")
	for i, limit := range slices.Concat(p.Contracts, p.Slots) {
		fmt.Fprintf(&lp, "r%d:%s <= %d\n", i, &rows[i], limit)
	}
	fmt.Fprintf(&lp, "Bounds\n%sEnd\n", &bounds)
	return lp.Bytes()
}

func wantOptimum(t testing.TB, p Problem, method catalog.Allocation, held [][]int, want float64) {
	t.Helper()
	if got := worth(p, method, held); math.Abs(got-want) > 1e-8*max(want, 1) {
		t.Errorf("%s is worth %f, and CBC finds %f", method, got, want)
	}
}

func TestExactMethodsMatchCBC(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 1))
		p := generate(seed, 1+random.IntN(20), 1+random.IntN(12), 1+random.IntN(30))
		for site, slots := range p.Slots {
			p.Slots[site] = random.IntN(2*slots + 1)
		}
		p.Contracts, _ = Fit(p.Contracts, sum(p.Slots))
		for _, method := range []catalog.Allocation{catalog.Linear, catalog.Optimal} {
			wantOptimum(t, p, method, allocate(t, p, method), cbctest.Optimum(t, program(p, method)))
		}
	}
}

// BenchmarkAgainstCBC solves 200 sites of 100 slices for 50 tenants, and reports how many
// times longer CBC takes, from its start to its answer.
func BenchmarkAgainstCBC(b *testing.B) {
	p := generate(1, 200, 50, 100)
	for _, method := range []catalog.Allocation{catalog.Linear, catalog.Optimal} {
		b.Run(string(method), func(b *testing.B) {
			lp, start := program(p, method), time.Now()
			want := cbctest.Optimum(b, lp)
			theirs := time.Since(start)
			var held [][]int
			for b.Loop() {
				held = allocate(b, p, method)
			}
			wantOptimum(b, p, method, held, want)
			b.ReportMetric(theirs.Seconds(), "cbc-s")
			b.ReportMetric(theirs.Seconds()*float64(b.N)/b.Elapsed().Seconds(), "times-faster")
		})
	}
}

// BenchmarkFineSlices has the most slices at a site that a network may have.
func BenchmarkFineSlices(b *testing.B) {
	p := generate(1, 50, 20, 10_000)
	for _, method := range catalog.Allocations() {
		b.Run(string(method), func(b *testing.B) {
			for b.Loop() {
				allocate(b, p, method)
			}
		})
	}
}
