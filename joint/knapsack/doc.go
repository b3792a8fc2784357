// Package knapsack packs the most value into one knapsack or several, and bounds
// what any packing could reach.
//
// The problem is NP-hard, so [Solve] spends a fixed effort, counted in steps and not
// in time: the same input always gives the same answer. Items are ranked by value
// per byte through selection, in linear time, and only those near the margin are
// sorted and searched.
//
// Dynamic programming searches the 512 items at the margin. For several knapsacks, one as
// large as all gives the bound and a choice of items, which is dealt out from the large to
// the small. If that is more than 0.02% below the bound, a search follows: branch and bound
// for up to 24 items, then simulated annealing. With about three items a knapsack, the
// bound is loose and says little.
package knapsack
