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
// The method is that of the RAViR paper; docs/methods.md states it in full.
package profiles
