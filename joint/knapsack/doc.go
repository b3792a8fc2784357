// Package knapsack packs the most value into one knapsack or several, and bounds
// what any packing could reach.
//
// The problem is NP-hard, so [Solve] spends a fixed effort, counted in steps and not
// in time: the same input always gives the same answer. Items are ranked by value
// per byte through selection, in linear time, and only those near the margin are
// sorted and searched.
package knapsack
