package cells_test

import (
	"fmt"

	"github.com/recsvc/recsvc/joint/cells"
)

func ExampleColor() {
	// Three sites in a row: the middle one overlaps both others.
	fmt.Println(cells.Color([][]int{{1}, {0, 2}, {1}}))
	// Output: [1 0 1]
}
