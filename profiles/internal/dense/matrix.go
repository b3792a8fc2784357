// Package dense inverts matrices of float32, and solves systems of them. Every sum is taken in
// a fixed order, so a result is the same on any number of cores.
package dense

import "github.com/recsvc/recsvc/profiles/internal/vector"

// Matrix is a view of some numbers. Its parts and its transpose share them.
type Matrix struct {
	rows, columns         int
	rowStride, cellStride int
	data                  []float32
	shape                 shape
}

// A shape tells a product which cells it may pass over. In a factor those must
// be zero, and in the result they are left with values that mean nothing.
type shape int

const (
	upperTriangle shape = iota - 1
	whole
	lowerTriangle
)

// New returns a matrix of zeros.
func New(rows, columns int) Matrix {
	return Matrix{rows: rows, columns: columns, rowStride: columns, cellStride: 1, data: vector.MakeLarge[float32](rows * columns)}
}

// Rows counts the rows.
func (m Matrix) Rows() int { return m.rows }

// Row returns a row of a matrix that is not transposed, to read or to change.
func (m Matrix) Row(i int) []float32 { return m.data[i*m.rowStride:][:m.columns] }

func (m Matrix) transposed() Matrix {
	return Matrix{rows: m.columns, columns: m.rows, rowStride: m.cellStride, cellStride: m.rowStride, data: m.data, shape: -m.shape}
}

func (m Matrix) lower() Matrix {
	m.shape = lowerTriangle
	return m
}

// part returns so many rows and columns from cell (i, j) on.
func (m Matrix) part(i, j, rows, columns int) Matrix {
	m.data = m.data[i*m.rowStride+j*m.cellStride:]
	m.rows, m.columns, m.shape = rows, columns, whole
	return m
}

// Mirror copies the lower triangle of a square matrix to the upper one.
func (m Matrix) Mirror() {
	m.eachPair(func(below, above *float32) { *above = *below })
}

// Transpose swaps the rows of a square matrix with its columns.
func (m Matrix) Transpose() {
	m.eachPair(func(below, above *float32) { *below, *above = *above, *below })
}

// Fold adds the upper triangle of a square matrix to the lower one.
func (m Matrix) Fold() {
	m.eachPair(func(below, above *float32) { *below += *above })
}

// eachPair visits the cells that face each other across the diagonal.
// It takes a band of rows at a time, which stays in the processor's cache.
func (m Matrix) eachPair(visit func(below, above *float32)) {
	const band = 8
	for top := 0; top < m.rows; top += band {
		end := min(top+band, m.rows)
		for j := range end {
			for i := max(top, j+1); i < end; i++ {
				visit(&m.data[i*m.rowStride+j], &m.data[j*m.rowStride+i])
			}
		}
	}
}
