package dense

import (
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func random(rows, columns int) Matrix {
	m, source := New(rows, columns), rand.New(rand.NewPCG(uint64(rows), uint64(columns)))
	for i := range m.data {
		m.data[i] = source.Float32() - 0.3
	}
	return m
}

func inGonum(m Matrix) *mat.Dense {
	exact := mat.NewDense(m.rows, m.columns, nil)
	exact.Apply(func(i, j int, _ float64) float64 { return float64(m.data[i*m.rowStride+j*m.cellStride]) }, exact)
	return exact
}

func product(a, b Matrix) Matrix {
	c := New(a.rows, b.columns)
	addProduct(c, 1, a, b)
	return c
}

func positiveDefinite(size int) Matrix {
	x := random(size, size/2+1)
	a := product(x, x.transposed())
	for i := range size {
		a.Row(i)[i] += 3
	}
	return a
}

func TestProductAgreesWithGonum(t *testing.T) {
	for _, size := range []struct{ rows, depth, columns int }{{1, 1, 1}, {6, 256, 16}, {7, 257, 17}, {200, 530, 45}} {
		a, b := random(size.rows, size.depth), random(size.columns, size.depth).transposed()
		var want mat.Dense
		want.Mul(inGonum(a), inGonum(b))
		if !mat.EqualApprox(inGonum(product(a, b)), &want, 1e-4) {
			t.Errorf("the product of size %v differs", size)
		}
	}
}

func TestKernelAgreesWithItsPlainTwin(t *testing.T) {
	const depth = 37
	got, want := random(tileRows, 20).data, random(tileRows, 20).data
	a, b := random(depth, tileRows).data, random(depth, tileColumns).data
	addTile(got, 20, -2, a, b)
	addTilePlainly(want, 20, -2, a, b)
	if !slices.EqualFunc(got, want, func(x, y float32) bool { return math.Abs(float64(x-y)) < 1e-5 }) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestInvertAgreesWithGonumOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, size := range []int{1, 5, 49, 420} {
		var want mat.Dense
		if err := want.Inverse(inGonum(positiveDefinite(size))); err != nil {
			t.Fatal(err)
		}
		var first []float32
		for _, cores := range []int{1, 3} {
			runtime.GOMAXPROCS(cores)
			got := positiveDefinite(size)
			if err := Invert(got); err != nil || !mat.EqualApprox(inGonum(got), &want, 1e-4) {
				t.Errorf("size %d: the inverse differs, with error %v", size, err)
			}
			if first != nil && !slices.Equal(first, got.data) {
				t.Errorf("size %d: %d cores give another result than one", size, cores)
			}
			first = got.data
		}
	}
}

func TestInvertRefusesAnIndefiniteMatrix(t *testing.T) {
	a := positiveDefinite(100)
	a.Row(70)[70] = -1
	if err := Invert(a); !errors.Is(err, errNotPositiveDefinite) {
		t.Errorf("got %v", err)
	}
}

func TestSolveAgreesWithGonum(t *testing.T) {
	for _, size := range []int{1, 33, 101, 300} {
		a, b := positiveDefinite(size), random(size, size)
		var want mat.Dense
		if err := want.Solve(inGonum(a), inGonum(b)); err != nil {
			t.Fatal(err)
		}
		if err := Solve(a, b); err != nil || !mat.EqualApprox(inGonum(b), &want, 1e-4) {
			t.Errorf("size %d: the solution differs, with error %v", size, err)
		}
	}
}

func TestTransposeAgreesWithGonum(t *testing.T) {
	m := random(21, 21)
	want := inGonum(m).T()
	if m.Transpose(); !mat.Equal(inGonum(m), want) {
		t.Error("the transpose differs")
	}
}
