package dense

import (
	"errors"
	"math"
)

var errNotPositiveDefinite = errors.New("the matrix is not positive definite")

// Invert replaces a symmetric positive definite matrix with its inverse. It reads only the lower triangle.
func Invert(a Matrix) error {
	// With a = LLᵀ and W = L⁻¹, the inverse is WᵀW.
	size := a.rows
	w := New(size, size)
	if err := invertFactor(w, a); err != nil {
		return err
	}
	// W is lower triangular, so a band of the result needs only the rows of W from that band on.
	const band = 4 * blockRows
	for top := 0; top < size; top += band {
		end := min(top+band, size)
		for i := top; i < end; i++ {
			clear(a.Row(i))
		}
		addProduct(a.part(top, 0, end-top, end), 1, w.part(top, top, size-top, end-top).transposed(), w.part(top, 0, size-top, end))
	}
	for i := range size {
		for j, value := range a.Row(i)[:i] {
			a.Row(j)[i] = value
		}
	}
	return nil
}

// invertFactor sets w, which must be zero, to the inverse of a's Cholesky factor, and spoils a.
// It halves the matrix until it is small, so that nearly all the work is in products.
func invertFactor(w, a Matrix) error {
	const small = 48
	if a.rows <= small {
		return invertSmallFactor(w, a)
	}
	upper := a.rows / 2
	lower := a.rows - upper
	w11, w21, w22 := w.part(0, 0, upper, upper), w.part(upper, 0, lower, upper), w.part(upper, upper, lower, lower)
	if err := invertFactor(w11, a.part(0, 0, upper, upper)); err != nil {
		return err
	}
	l21 := Product(a.part(upper, 0, lower, upper), w11.transposed())
	schur := a.part(upper, upper, lower, lower)
	addProduct(schur, -1, l21, l21.transposed())
	if err := invertFactor(w22, schur); err != nil {
		return err
	}
	addProduct(w21, -1, w22, Product(l21, w11))
	return nil
}

func invertSmallFactor(w, a Matrix) error {
	for i := range a.rows {
		factor := a.Row(i)
		for j := range i + 1 {
			rest := float64(factor[j])
			for k, other := range a.Row(j)[:j] {
				rest -= float64(factor[k]) * float64(other)
			}
			switch {
			case j < i:
				factor[j] = float32(rest) / a.Row(j)[j]
			case rest > 0:
				factor[j] = float32(math.Sqrt(rest))
			default:
				return errNotPositiveDefinite
			}
		}
		inverse := w.Row(i)
		inverse[i] = 1 / factor[i]
		for k := range i {
			for j, value := range w.Row(k)[:k+1] {
				inverse[j] -= factor[k] * inverse[i] * value
			}
		}
	}
	return nil
}
