package dense

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// The product is taken in tiles that fit the processor's registers, within blocks that fit
// its caches (Goto and van de Geijn, "Anatomy of High-Performance Matrix Multiplication", 2008).
const (
	tileRows, tileColumns = 6, 16
	blockRows, blockDepth = 16 * tileRows, 256
)

type tile [tileRows * tileColumns]float32

// Product returns a times b.
func Product(a, b Matrix) Matrix {
	c := New(a.rows, b.columns)
	addProduct(c, 1, a, b)
	return c
}

// addProduct adds scale times a times b to c, which must not be transposed.
func addProduct(c Matrix, scale float32, a, b Matrix) {
	blocks := (a.rows + blockRows - 1) / blockRows
	var packedB []float32
	for first := 0; first < a.columns; first += blockDepth {
		depth := min(blockDepth, a.columns-first)
		packedB = pack(packedB, b.part(first, 0, depth, b.columns).transposed(), tileColumns)

		var taken atomic.Int64
		var workers sync.WaitGroup
		for range min(runtime.GOMAXPROCS(0), blocks) {
			workers.Go(func() {
				var packedA []float32
				for block := int(taken.Add(1)) - 1; block < blocks; block = int(taken.Add(1)) - 1 {
					top := block * blockRows
					rows := min(blockRows, a.rows-top)
					packedA = pack(packedA, a.part(top, first, rows, depth), tileRows)
					addBlock(c.part(top, 0, rows, c.columns), scale, packedA, packedB, depth)
				}
			})
		}
		workers.Wait()
	}
}

// pack cuts a matrix into strips of so many rows, and lays out each strip column by
// column, so that the kernel reads it in order. The last strip is padded with zeros.
func pack(buffer []float32, m Matrix, height int) []float32 {
	strips := (m.rows + height - 1) / height
	buffer = append(buffer[:0], make([]float32, strips*height*m.columns)...)
	for top := 0; top < m.rows; top += height {
		strip, rows := buffer[top*m.columns:], min(height, m.rows-top)
		for j := range m.columns {
			for i := range rows {
				strip[j*height+i] = m.at(top+i, j)
			}
		}
	}
	return buffer
}

func addBlock(c Matrix, scale float32, packedA, packedB []float32, depth int) {
	var sums tile
	for left := 0; left < c.columns; left += tileColumns {
		b := packedB[left*depth:][:tileColumns*depth]
		for top := 0; top < c.rows; top += tileRows {
			multiplyTile(&sums, packedA[top*depth:][:tileRows*depth], b)
			for i := range min(tileRows, c.rows-top) {
				row := c.Row(top + i)[left:min(left+tileColumns, c.columns)]
				for j, sum := range sums[i*tileColumns:][:len(row)] {
					row[j] += scale * sum
				}
			}
		}
	}
}

// multiplyTilePlainly sets sums to the product of one packed strip of each matrix.
// It is the kernel for processors that have no faster one.
func multiplyTilePlainly(sums *tile, a, b []float32) {
	depth := len(a) / tileRows
	for i := range tileRows {
		for j := 0; j < tileColumns; j += 4 {
			var s0, s1, s2, s3 float32
			for k := range depth {
				factor, four := a[k*tileRows+i], (*[4]float32)(b[k*tileColumns+j:])
				s0 += factor * four[0]
				s1 += factor * four[1]
				s2 += factor * four[2]
				s3 += factor * four[3]
			}
			*(*[4]float32)(sums[i*tileColumns+j:]) = [4]float32{s0, s1, s2, s3}
		}
	}
}
