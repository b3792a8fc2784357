package reactive_test

import (
	"fmt"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/reactive"
)

func Example() {
	// A FIFO cache has room for one of two titles.
	hits := reactive.HitProbabilities(catalog.FIFO, []float64{4, 1}, nil, 1)
	shaped, err := reactive.Shape([]float64{0.4, 0.6}, hits, 0.25)
	fmt.Printf("%.2f %.2f %v\n", hits, shaped, err)
	// Output: [0.67 0.33] [0.55 0.45] <nil>
}

func ExampleNearest() {
	rates, err := reactive.Nearest(catalog.Counter, []float64{1, 1.0 / 2, 1.0 / 3}, []float64{1, 1, 1}, 1)
	for _, rate := range rates {
		fmt.Printf("%.9f/18 ", 18*rate)
	}
	fmt.Println(err)
	// Output: 13.000000000/18 4.000000000/18 1.000000000/18 <nil>
}
