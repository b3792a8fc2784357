// Package profiles turns what is known of a viewer into what they may be
// recommended. It works in three stages:
//
//	Profile --Model--> Taste --Query--> Window --Cache--> List
//
// A [Model] scores titles by content. A [Ranker] joins those scores with the
// viewer's interest in each resolution, and finds their [Window]: the renditions
// from which any list is within the tolerance of their best. A list then takes
// the window's cached titles first.
//
// [Demand], [Span] and the offers are for planning a cache, as package joint does.
// A program that only makes lists needs none of them.
//
// The method is that of the RAViR paper; docs/methods.md states it.
//
// # The hybrid model
//
// A title's score rises from 0.15 to 1 with a weighted mean of these parts, each
// scaled so that the viewer's best is about 1:
//
//   - Liked: EASE (Steck, 2019) on the last 500 events. A rating counts from -1 at
//     1 star to 1 at 4 stars, and half as much after 16 later events.
//   - Next: a ridge regression of each event on the 20 before it, which fade with
//     every event and with pauses, after SLIST and TALE.
//   - Straight after, and around: damped counts of what others watched within 4 events
//     after the viewer's latest titles, and within 20 on either side of them. These
//     cover every title with 3 viewers.
//   - Genre: the cosine with the viewer's genres.
//   - Popularity and trends: summed liking, and recent events with half-lives of 1, 3
//     and 9 days. These cover the head, and the 256 other titles that trend most.
//
// The first two parts cover only the head: the 1,024 most watched titles, or up to 3,072
// if they have 20 viewers each. Only each title's largest weights are kept. Events of
// one second are taken in the order of their ids, but are shuffled if there are more
// than 12 or they have no time.
//
// The parts' weights are chosen by NDCG on three validation splits: the last fifth of
// a viewer's events, their last single events, and everything in the last week (or the
// last tenth of the events, if that is less). The splits have a head of up to 1,536 and
// up to 20,000 viewers, or as few as 3,000 where those have over a million events. The
// trends get a weight only if the split by date shows a gain of three standard errors.
// With fewer than 30 viewers to try, the weights keep middling values.
//
// Unprompted demand is for the best playable rendition, in proportion to
//
//	prior × (1 + lift × max(score - 0.15, 0))
//
// The prior mixes (views + smoothing)^exponent with the three trends, in the shares that
// would best have foreseen each of the last 14 days. In views, an event of a viewer who
// has n events weighs 1/√n. Lift, smoothing and exponent are chosen by likelihood on the
// validation splits. Seen titles count only if lists may include them.
//
// The likeness of two titles is the mean of two cosines: that of their rows of EASE's
// weights, and that of their rows of what was watched around them. With g the cosine of
// their genres, a similar title's score is in proportion to
//
//	likeness × (1 + g) / 2 + g × (0.05 + 0.005 × popularity)
//
// These constants were chosen, not fitted.
//
// # Series
//
// A viewer's events of a series become one, with the latest time and their mean rating.
// The model's unprompted demand goes to first episodes.
//
// # Memory
//
// There is no table of viewers by renditions. A model scores cohorts, which are sets of
// titles that it cannot tell apart. Titles of one cohort with the same resolutions tie
// for every viewer and get neighbouring numbers, so a window is a few spans of numbers.
// Its end is found by selection, with no sort. Viewers without ratings share one window
// for each device.
package profiles
