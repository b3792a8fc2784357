package servers

import (
	"context"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/knapsack"
)

// multiKnapsack makes a group of each title, since a router knows only the title.
func multiKnapsack(ctx context.Context, site catalog.Site, items []Item) ([][]int, error) {
	all, groups := make([]knapsack.Item, len(items)), make(map[string]int, len(items))
	for i, item := range items {
		group, known := groups[item.TitleID]
		if !known {
			group = i + 1
			groups[item.TitleID] = group
		}
		all[i] = knapsack.Item{Size: item.Size, Value: item.Value, Group: group}
	}
	packing, err := knapsack.Solve(ctx, all, capacities(site)...)
	return packing.Held, err
}
