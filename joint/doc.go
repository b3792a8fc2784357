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
// The problem is that of the RAViR paper; docs/methods.md states it in full.
package joint
