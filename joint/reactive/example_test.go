package reactive_test

import (
	"fmt"
	"log"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/reactive"
)

// A FIFO cache has room for one of two titles. Shaping moves a quarter of the
// other title's watch-next probability to the likelier hit.
func Example() {
	hits := reactive.HitProbabilities(catalog.FIFO, []float64{4, 1}, nil, 1)
	shaped, err := reactive.Shape([]float64{0.4, 0.6}, hits, 0.25)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("hit probabilities: %.2f\n", hits)
	fmt.Printf("watch next: %.2f\n", shaped)
	// Output:
	// hit probabilities: [0.67 0.33]
	// watch next: [0.55 0.45]
}

// The wanted rates would keep more titles than the one that fits, so each falls.
func ExampleNearest() {
	wanted, timers := []float64{1, 1.0 / 2, 1.0 / 3}, []float64{1, 1, 1}
	rates, err := reactive.Nearest(catalog.Counter, wanted, timers, 1)
	if err != nil {
		log.Fatal(err)
	}
	for _, rate := range rates {
		fmt.Printf("%.9f/18\n", 18*rate)
	}
	// Output:
	// 13.000000000/18
	// 4.000000000/18
	// 1.000000000/18
}
