// Package joint decides together what a cache holds and what its viewers are
// recommended.
//
// An [Audience] holds every viewer's window, and what they play unprompted.
// [Audience.Plan] fills a cache for it by a [Policy], makes the lists, and scores
// the result by two figures:
//
//   - the hit rate, the mean chance that a viewer's next play comes from the cache;
//   - satisfaction, the mean interest in the recommended resolutions.
//
// The problem is that of the RAViR paper; docs/methods.md states it.
//
// # From files to a plan
//
//   - loaders.Load streams records to your funcs. A title comes without its renditions:
//     add yours, or use [catalog.SimulateRenditions].
//   - [catalog.New] numbers the titles. One without renditions is never recommended.
//   - [profiles.NewHistory] numbers and sorts a user's ratings, and drops repeats and
//     unknown titles. [profiles.History.WithPlays] adds their plays.
//   - [profiles.NewGenreModel], [profiles.TrainHybrid] or [profiles.NewGivenModel] makes
//     a model for [profiles.NewRanker]. Give the ranker each title's views, or a user
//     without ratings gets titles in the order of their ids.
//   - [NewAudience] finds the windows. A [Viewer] is a user with a device, a weight and
//     a tolerance, for which the library has no defaults.
//   - [Audience.Plan] returns the cached renditions, each viewer's list and the modelled
//     hit rate. For rows in order, choose [Ordered] and set [Lists.PositionDecay].
//
// The example of package profiles makes a list later, for a cache that is already planned.
//
// # Conventions of the library
//
// Records such as titles and ratings name things by id. All else uses the numbers of one
// catalog: [catalog.Catalog.Find] gives a title's number, and Titles and Rendition lead
// back. Another catalog numbers them differently.
//
// Loading, building a catalog or an audience, training and planning return an error for
// bad input. Methods that return no error take numbers as a slice takes an index, so
// call [profiles.Profile.Check] on a profile that you numbered yourself.
//
// A Catalog, a Ranker and an Audience are immutable, and safe to share among goroutines.
// When its context ends, Plan returns the best plan so far and no error.
//
// # How plans are solved
//
// Each server is a capacity rule under the placements hashed-knapsack and modulo. Under
// replicate, a site is one cache of the size of its smallest server. Under multi-knapsack
// it is solved for the pooled capacity, which gives the bound. The titles are then packed
// onto the servers, and it is solved again for those.
//
// For windows, the solver takes these stages, until it is within the gap of its bound:
//
//  1. It solves the linear relaxation on a working set of the renditions near the cache
//     and the viewers who are short of titles, and prices the whole problem after each
//     round. Any prices give a Lagrangian bound, so the bound is true at every round.
//     A title counts once in a list, and that rule has a variable and a price of its own.
//  2. Reduced costs settle all but a few hundred renditions.
//  3. It rounds the fractions, fills up greedily, and anneals on the unsettled core.
//  4. Depth-first branch and bound narrows the gap, with more work while it is above 0.5%.
//
// A plain knapsack, such as a baseline's, is solved by reduced costs and dynamic
// programming, and goes on to those stages only with an effort above 1.
//
// The search for [Ordered] starts from the cache of [Blind]. It takes 40 rounds, or as few
// as 8 for a handful of viewers, times the effort. For rows of 20 it looks at each viewer's
// best 100 to 600 titles. From 10,000 viewers on, each round takes the next of up to 32
// batches. Its bound is loose for short rows, where it counts parts of a title.
package joint
