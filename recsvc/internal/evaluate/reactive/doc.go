// Package reactive models caches that cannot be filled, under the original,
// recommended and shaped demand of joint/reactive.
//
// Titles have one size. The original demand is each title's share of the ratings. The recommended
// demand is one step along the co-watching probabilities, where a title without successors keeps
// its own demand. The shaped demand is that step after shaping; where it would lower a cache's
// hit rate, the recommended figure stands. All users and all successors count, not only those
// that are served. Users are assumed to follow the probabilities, and no loss of satisfaction is modelled.
package reactive
