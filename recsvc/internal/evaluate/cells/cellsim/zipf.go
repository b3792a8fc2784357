package cellsim

import "math"

// zipf is the demand for the titles, which are numbered from the most popular.
type zipf struct {
	shares [titles]float64
	// A draw of 32 bits asks for the first title whose bound is at least the draw.
	bounds [titles]uint32
	// starts has, by a draw's leading bits, the title at which the search for it can begin.
	starts [1 << leadingBits]uint16
}

const leadingBits = 13

func newZipf() *zipf {
	const exponent = 0.6
	z, total, sum := new(zipf), 0.0, 0.0
	for title := range titles {
		z.shares[title] = math.Pow(float64(title+1), -exponent)
		total += z.shares[title]
	}
	for title := range titles {
		sum += z.shares[title]
		z.bounds[title] = uint32(sum / total * math.MaxUint32)
		z.shares[title] /= total
	}
	for i := 1; i < len(z.starts); i++ {
		z.starts[i] = uint16(z.search(int(z.starts[i-1]), uint32(i)<<(32-leadingBits)))
	}
	return z
}

// title turns 32 random bits into a request.
func (z *zipf) title(draw uint32) int { return z.search(int(z.starts[draw>>(32-leadingBits)]), draw) }

func (z *zipf) search(title int, draw uint32) int {
	for z.bounds[title] < draw {
		title++
	}
	return title
}
