package dense

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
)

// The product is taken in tiles that fit the processor's registers, within blocks that fit
// its caches (Goto and van de Geijn, "Anatomy of High-Performance Matrix Multiplication", 2008).
const (
	tileRows, tileColumns = 6, 16
	blockRows, blockDepth = 16 * tileRows, 256
)

// setProduct sets c, which must not be transposed, to scale times a times b.
func setProduct(c Matrix, scale float32, a, b Matrix) {
	inBlocks(c.rows, func(rows span) {
		for i := rows.from; i < rows.to; i++ {
			clear(c.Row(i))
		}
	})
	addProduct(c, scale, a, b)
}

// addProduct adds scale times a times b to c, which must not be transposed.
func addProduct(c Matrix, scale float32, a, b Matrix) {
	b = b.transposed() // Both factors now have a row for each row or column of c.
	for first := 0; first < a.columns; first += blockDepth {
		depth := span{first, min(first+blockDepth, a.columns)}
		right := newPanel(b, span{0, b.rows}, depth, tileColumns)
		inBlocks(b.rows, right.pack)
		inBlocks(a.rows, func(rows span) {
			left := newPanel(a, rows, depth, tileRows)
			left.pack(rows)
			addBlock(c, scale, left, right)
			panels.Put(left)
		})
		panels.Put(right)
	}
}

// A span is the rows or columns from one up to, and without, another.
type span struct{ from, to int }

func (s span) length() int { return s.to - s.from }

// inBlocks shares out so many rows among the cores.
func inBlocks(rows int, do func(rows span)) {
	var taken atomic.Int64
	work := func() {
		for {
			top := int(taken.Add(blockRows)) - blockRows
			if top >= rows {
				return
			}
			do(span{top, min(top+blockRows, rows)})
		}
	}
	var helpers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), rows/blockRows) - 1 {
		helpers.Go(work)
	}
	work()
	helpers.Wait()
}

// A panel is a part of a factor, cut into strips of so many rows. Each strip is laid
// out column by column, so that the kernel reads it in order. The last is padded with zeros.
type panel struct {
	factor        Matrix
	rows, columns span
	height        int
	strips        []float32
}

var panels = sync.Pool{New: func() any { return new(panel) }}

// newPanel returns a panel that is yet to be packed.
func newPanel(factor Matrix, rows, columns span, height int) *panel {
	p := panels.Get().(*panel)
	size := (rows.length() + height) * columns.length()
	*p = panel{factor: factor, rows: rows, columns: columns, height: height, strips: slices.Grow(p.strips[:0], size)[:size]}
	return p
}

// within cuts some columns down to those in which the strip at a row may have other values than zero.
func (p *panel) within(top int, columns span) span {
	switch p.factor.shape {
	case lowerTriangle:
		columns.to = min(columns.to, top+p.height)
	case upperTriangle:
		columns.from = max(columns.from, top)
	case whole:
	}
	return columns
}

// strip returns some columns of the strip at a row.
func (p *panel) strip(top int, columns span) []float32 {
	start := (top-p.rows.from)*p.columns.length() + (columns.from-p.columns.from)*p.height
	return p.strips[start:][:columns.length()*p.height]
}

// pack fills the strips of some rows.
func (p *panel) pack(rows span) {
	for top := rows.from; top < rows.to; top += p.height {
		if columns := p.within(top, p.columns); columns.length() > 0 {
			part := p.factor.part(top, columns.from, min(p.height, rows.to-top), columns.length())
			packStrip(p.strip(top, columns), part, p.height)
		}
	}
}

func packStrip(strip []float32, m Matrix, height int) {
	if m.rows < height {
		clear(strip)
	}
	if m.cellStride != 1 {
		for j := range m.columns {
			copy(strip[j*height:], m.data[j*m.cellStride:][:m.rows])
		}
		return
	}
	for i := range m.rows {
		for j, value := range m.Row(i) {
			strip[j*height+i] = value
		}
	}
}

func addBlock(c Matrix, scale float32, a, b *panel) {
	for left := 0; left < c.columns; left += tileColumns {
		reach := b.within(left, b.columns)
		for top := a.rows.from; top < a.rows.to; top += tileRows {
			depth := a.within(top, reach)
			switch {
			case depth.length() <= 0, c.shape == lowerTriangle && left >= top+tileRows:
			case top+tileRows <= c.rows && left+tileColumns <= c.columns:
				addTile(c.data[top*c.rowStride+left:], c.rowStride, scale, a.strip(top, depth), b.strip(left, depth))
			default:
				edge := c.part(top, left, min(tileRows, c.rows-top), min(tileColumns, c.columns-left))
				addEdge(edge, scale, a.strip(top, depth), b.strip(left, depth))
			}
		}
	}
}

// addEdge is addTile for less than a whole tile.
func addEdge(c Matrix, scale float32, a, b []float32) {
	var tile [tileRows * tileColumns]float32
	addTile(tile[:], tileColumns, scale, a, b)
	for i := range c.rows {
		row := c.Row(i)
		for j := range row {
			row[j] += tile[i*tileColumns+j]
		}
	}
}

// addTilePlainly adds scale times the product of two strips to the tile at the start of c,
// whose rows are stride apart. It is the kernel for processors that have no faster one.
func addTilePlainly(c []float32, stride int, scale float32, a, b []float32) {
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
			for k, sum := range [...]float32{s0, s1, s2, s3} {
				c[i*stride+j+k] += scale * sum
			}
		}
	}
}
