package knapsack_test

import (
	"context"
	"fmt"
	"log"

	"github.com/recsvc/recsvc/joint/knapsack"
)

func Example() {
	items := []knapsack.Item{{Size: 6, Value: 9}, {Size: 5, Value: 7}, {Size: 5, Value: 6}, {Size: 3, Value: 1}}
	packing, err := knapsack.Solve(context.Background(), items, 10, 6)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(packing.Held, packing.Value, packing.Bound)
	// Output: [[1 2] [0]] 22 22
}
