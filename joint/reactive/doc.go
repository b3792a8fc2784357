// Package reactive models caches that cannot be filled ahead of time, and
// shapes demand toward what they are likely to hold.
//
// Requests are taken to be independent, each item's arriving at a steady rate.
// [HitProbabilities] and [HitRate] give what a cache then holds, [Nearest] the
// demand closest to a wanted one that just fills a cache with fixed timers, and
// [Shape] moves watch-next probabilities toward likely hits. [Successors] and
// [Demand] derive those probabilities, and the demand that follows, from ratings.
//
// Nearest searches for one price g, and keeps each rate from falling below 0. For a wanted
// rate r and a timer T, the rate at that price is:
//
//	counter    r + gT/2, up to 1/T
//	ttl-reset  r + W(gT² exp(-rT) / 2) / T, with the principal branch of Lambert's W
//	ttl        the largest root x of 2(x - r)(1 + xT)² = gT
package reactive
