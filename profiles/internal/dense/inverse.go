package dense

import (
	"errors"
	"math"
)

var errNotPositiveDefinite = errors.New("the matrix is not positive definite")

// Invert replaces a symmetric positive definite matrix with its inverse. It reads only the lower triangle.
func Invert(a Matrix) error {
	// With a = LLᵀ and W = L⁻¹, the inverse is WᵀW.
	w := New(a.rows, a.rows).lower()
	if err := invertFactor(w, a); err != nil {
		return err
	}
	setProduct(a.lower(), 1, w.transposed(), w)
	a.Mirror()
	return nil
}

// Solve replaces b with a⁻¹b, for a symmetric positive definite a of the same size.
// It reads only the lower triangle of a, and spoils all of it.
func Solve(a, b Matrix) error {
	w := New(a.rows, a.rows).lower()
	if err := invertFactor(w, a); err != nil {
		return err
	}
	setProduct(a, 1, w, b)
	setProduct(b, 1, w.transposed(), a)
	return nil
}

// invertFactor sets w, which must be zero, to the inverse of a's Cholesky factor, and spoils a.
// It halves the matrix until it is small, so that nearly all the work is in products.
func invertFactor(w, a Matrix) error {
	const small = 2 * tileColumns
	if a.rows <= small {
		return invertSmallFactor(w, a)
	}
	upper := a.rows / 2 / tileColumns * tileColumns
	lower := a.rows - upper
	a11, a21, a22 := a.part(0, 0, upper, upper), a.part(upper, 0, lower, upper), a.part(upper, upper, lower, lower)
	w11, w21, w22 := w.part(0, 0, upper, upper).lower(), w.part(upper, 0, lower, upper), w.part(upper, upper, lower, lower).lower()
	if err := invertFactor(w11, a11); err != nil {
		return err
	}
	l21 := w21 // The factor's own corner is needed only until that of its inverse is known.
	addProduct(l21, 1, a21, w11.transposed())
	addProduct(a22.lower(), -1, l21, l21.transposed())
	if err := invertFactor(w22, a22); err != nil {
		return err
	}
	setProduct(a21, 1, l21, w11)
	setProduct(w21, -1, w22, a21)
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
