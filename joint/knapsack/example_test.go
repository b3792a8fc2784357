package knapsack_test

import (
	"context"
	"fmt"
	"log"

	"github.com/recsvc/recsvc/joint/knapsack"
)

// Two knapsacks, of 10 and 6, take all but the last item. The bound proves that nothing is better.
func Example() {
	items := []knapsack.Item{{Size: 6, Value: 9}, {Size: 5, Value: 7}, {Size: 5, Value: 6}, {Size: 3, Value: 1}}
	packing, err := knapsack.Solve(context.Background(), items, 10, 6)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("items", packing.Held, "are worth", packing.Value, "of at most", packing.Bound)
	// Output: items [[1 2] [0]] are worth 22 of at most 22
}
