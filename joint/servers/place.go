package servers

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint/knapsack"
)

// Item is something that a server can hold: a title, or one rendition of it.
type Item struct {
	TitleID string
	// Size is in bytes.
	Size int64
	// Value is what holding it is worth, such as its forecast views.
	Value float64
}

// Place returns, for each of the site's servers, the ascending indices of the items
// that it holds. No server holds more than its capacity, or an item without value.
// Except under [catalog.Replicate], the items held of one title are on one server.
func Place(ctx context.Context, site catalog.Site, items []Item) ([][]int, error) {
	router, err := NewRouter(site)
	if err != nil {
		return nil, err
	}
	for i, item := range items {
		if item.Size < 0 || !(item.Value >= 0) || math.IsInf(item.Value, 0) {
			return nil, fmt.Errorf("item %d, of title %q: size %d and value %g must be finite and at least 0", i, item.TitleID, item.Size, item.Value)
		}
	}
	switch site.Placement {
	case catalog.Replicate:
		return replicate(ctx, site, items)
	case catalog.Modulo:
		return fillEach(ctx, site, items, route(router, items), mostViewed)
	case catalog.MultiKnapsack:
		return multiKnapsack(ctx, site, items)
	default:
		return fillEach(ctx, site, items, route(router, items), mostValue)
	}
}

// replicate fills the smallest server, and gives every other the same.
func replicate(ctx context.Context, site catalog.Site, items []Item) ([][]int, error) {
	all := make([]knapsack.Item, len(items))
	for i, item := range items {
		all[i] = knapsack.Item{Size: item.Size, Value: item.Value}
	}
	chosen, err := mostViewed(ctx, all, slices.Min(capacities(site)))
	if err != nil {
		return nil, err
	}
	held := make([][]int, len(site.Servers))
	for s := range held {
		held[s] = slices.Clone(chosen)
	}
	return held, nil
}

func capacities(site catalog.Site) []int64 {
	list := make([]int64, len(site.Servers))
	for s, server := range site.Servers {
		list[s] = server.Capacity
	}
	return list
}

// route returns, by server, the indices of the items that the router sends there.
func route(router *Router, items []Item) [][]int {
	offered := make([][]int, len(router.weights))
	var server int
	for i, item := range items {
		if i == 0 || item.TitleID != items[i-1].TitleID {
			server = router.Server(item.TitleID)
		}
		offered[server] = append(offered[server], i)
	}
	return offered
}

// A chooser returns the ascending indices of the items that one server should hold.
type chooser func(ctx context.Context, items []knapsack.Item, capacity int64) ([]int, error)

// fillEach has every server, in parallel, choose among the items offered to it.
func fillEach(ctx context.Context, site catalog.Site, items []Item, offered [][]int, choose chooser) ([][]int, error) {
	held := make([][]int, len(site.Servers))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for s, server := range site.Servers {
		group.Go(func() (err error) {
			own := make([]knapsack.Item, len(offered[s]))
			for k, i := range offered[s] {
				own[k] = knapsack.Item{Size: items[i].Size, Value: items[i].Value}
			}
			held[s], err = choose(ctx, own, server.Capacity)
			for n, k := range held[s] {
				held[s][n] = offered[s][k]
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return held, nil
}

// mostViewed takes items by value, whatever their size, passing over those that no longer fit.
func mostViewed(ctx context.Context, items []knapsack.Item, capacity int64) ([]int, error) {
	var order, chosen []int
	for i, item := range items {
		if item.Value > 0 {
			order = append(order, i)
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(items[b].Value, items[a].Value), a-b) })
	for _, i := range order {
		if items[i].Size <= capacity {
			capacity -= items[i].Size
			chosen = append(chosen, i)
		}
	}
	slices.Sort(chosen)
	return chosen, ctx.Err()
}

func mostValue(ctx context.Context, items []knapsack.Item, capacity int64) ([]int, error) {
	packing, err := knapsack.Solve(ctx, items, capacity)
	if err != nil {
		return nil, err
	}
	return packing.Held[0], nil
}
