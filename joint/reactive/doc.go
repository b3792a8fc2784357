// Package reactive models caches that cannot be filled ahead of time, and
// shapes demand toward what they are likely to hold.
//
// Requests are taken to be independent, each item's arriving at a steady rate.
// [HitProbabilities] and [HitRate] give what a cache then holds, [Nearest] the
// demand closest to a wanted one that just fills a cache with fixed timers, and
// [Shape] moves watch-next probabilities toward likely hits. [Successors] and
// [Demand] derive those probabilities, and the demand that follows, from ratings.
package reactive
