package tenants_test

import (
	"context"
	"fmt"
	"log"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/tenants"
)

// The first tenant is busiest at the first site, but one slice there serves nearly all
// of that load. Only the optimal allocation sees that its second is of more use elsewhere.
func ExampleAllocate() {
	p := tenants.Problem{
		Slots:     []int{2, 2},
		Contracts: []int{2, 2},
		Load:      [][]float64{{100, 40}, {50, 30}},
		Gains:     [][][]float64{{{95, 5}, {30, 10}}, {{40, 10}, {20, 10}}},
	}
	for _, method := range []catalog.Allocation{catalog.Linear, catalog.Optimal} {
		held, err := tenants.Allocate(context.Background(), p, method, 1)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(method, held)
	}
	// Output:
	// linear [[2 0] [0 2]]
	// optimal [[1 1] [1 1]]
}

func ExampleFit() {
	fmt.Println(tenants.Fit([]int{8, 8}, 10))
	fmt.Println(tenants.Fit([]int{3, 4}, 10))
	// Output:
	// [5 5] true
	// [3 4] false
}
