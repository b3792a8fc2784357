package cells_test

import (
	"context"
	"fmt"

	"github.com/recsvc/recsvc/joint/cells"
)

func ExampleColor() {
	// Three sites in a row: the middle one overlaps both others.
	fmt.Println(cells.Color([][]int{{1}, {0, 2}, {1}}))
	// Output: [1 0 1]
}

func ExampleExperiment() {
	outcomes, err := cells.Experiment{Stations: 100, Hours: []float64{12}, Scenarios: 100, Seed: 1}.Run(context.Background())
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("trivial %.1f, joint %.1f\n", outcomes[0].Trivial.Value, outcomes[0].Joint.Value)
	// Output: trivial 0.3, joint 0.5
}
