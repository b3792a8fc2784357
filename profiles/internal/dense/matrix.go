// Package dense multiplies and inverts matrices of float32. Every sum is taken in
// a fixed order, so a result is the same on any number of cores.
package dense

// Matrix is a view of some numbers. Its parts and its transpose share them.
type Matrix struct {
	rows, columns         int
	rowStride, cellStride int
	data                  []float32
}

// New returns a matrix of zeros.
func New(rows, columns int) Matrix {
	return Matrix{rows: rows, columns: columns, rowStride: columns, cellStride: 1, data: make([]float32, rows*columns)}
}

// Rows counts the rows.
func (m Matrix) Rows() int { return m.rows }

// Row returns a row of a matrix that is not transposed, to read or to change.
func (m Matrix) Row(i int) []float32 { return m.data[i*m.rowStride:][:m.columns] }

func (m Matrix) at(i, j int) float32 { return m.data[i*m.rowStride+j*m.cellStride] }

func (m Matrix) transposed() Matrix {
	return Matrix{rows: m.columns, columns: m.rows, rowStride: m.cellStride, cellStride: m.rowStride, data: m.data}
}

// part returns so many rows and columns from cell (i, j) on.
func (m Matrix) part(i, j, rows, columns int) Matrix {
	m.data = m.data[i*m.rowStride+j*m.cellStride:]
	m.rows, m.columns = rows, columns
	return m
}
