package profiles

import (
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/recsvc/recsvc/profiles/internal/dense"
)

// RandomHistories has each viewer rate about half of the titles. The external tests use it too.
func RandomHistories(seed uint64, viewers, titles int) []History {
	random, histories := rand.New(rand.NewPCG(seed, 0)), make([]History, viewers)
	for u := range histories {
		for title := range int32(titles) {
			if random.IntN(2) == 0 {
				histories[u] = append(histories[u], Rated{Title: title, Value: 5 * random.Float32(), Time: random.Int64N(20)})
			}
		}
	}
	return histories
}

// likings returns a dense X for a head that is neither whole nor in order, and what gram makes of it.
func likings(t *testing.T) (*mat.Dense, dense.Matrix) {
	t.Helper()
	const viewers, titles = 50, 12
	histories, head := RandomHistories(1, viewers, titles), []int32{7, 2, 11, 0, 5, 9, 3}
	for _, history := range histories {
		for i, rated := range history { // X holds sixteenths of a star exactly, and rounds what is finer.
			history[i].Value = float32(math.Round(16*float64(rated.Value)) / 16)
		}
	}
	x := mat.NewDense(viewers, len(head), nil)
	for u, history := range histories {
		for _, rated := range history {
			for place, title := range head {
				if title == rated.Title {
					x.Set(u, place, liking(rated.Value))
				}
			}
		}
	}
	sums, err := gram(t.Context(), histories, positions(titles, head), len(head))
	if err != nil {
		t.Fatal(err)
	}
	return x, sums
}

func inGonum(m dense.Matrix) *mat.Dense {
	exact := mat.NewDense(m.Rows(), m.Rows(), nil)
	exact.Apply(func(i, j int, _ float64) float64 { return float64(m.Row(i)[j]) }, exact)
	return exact
}

func TestGramIsTheDenseProduct(t *testing.T) {
	x, sums := likings(t)
	got := inGonum(sums)
	var want mat.Dense
	want.Mul(x.T(), x)
	if !mat.EqualApprox(got, &want, 1e-6) {
		t.Errorf("gram =\n%v\nwant\n%v", mat.Formatted(got), mat.Formatted(&want))
	}
}

func TestGramIsTheSameOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	_, want := likings(t)
	for _, cores := range []int{2, 3, 16} {
		runtime.GOMAXPROCS(cores)
		if _, got := likings(t); !mat.Equal(inGonum(got), inGonum(want)) {
			t.Errorf("%d cores give another result than one", cores)
		}
	}
}

// regress solves the ridge regression of one column on the others, as least
// squares on rows that are padded with √ridge times the identity.
func regress(t *testing.T, x *mat.Dense, column int, ridge float64) *mat.VecDense {
	t.Helper()
	rows, size := x.Dims()
	others, target := mat.NewDense(rows+size, size, nil), mat.NewVecDense(rows+size, nil)
	others.Copy(x)
	target.CopyVec(x.ColView(column))
	others.SetCol(column, make([]float64, rows+size))
	for i := range size {
		others.Set(rows+i, i, math.Sqrt(ridge))
	}
	var weights mat.VecDense
	if err := weights.SolveVec(others, target); err != nil {
		t.Fatal(err)
	}
	return &weights
}

func TestEaseIsRidgeRegressionOfEachColumn(t *testing.T) {
	for _, ridge := range []float64{0.5, 10, 300} {
		x, weights := likings(t)
		size := weights.Rows()
		if err := ease(weights, float32(ridge)); err != nil {
			t.Fatal(err)
		}
		for to := range size {
			want := regress(t, x, to, ridge)
			for from := range size {
				if got := float64(weights.Row(from)[to]); !(math.Abs(got-want.AtVec(from)) <= 1e-6) {
					t.Errorf("ridge %v: weight from %d to %d = %v, want %v", ridge, from, to, got, want.AtVec(from))
				}
			}
		}
	}
}
