// Package cells spreads content over caches whose ranges overlap.
//
// [Color] gives neighbouring caches different colours, so that each colour can hold other titles.
// [Experiment] compares four policies on random scenarios of stations and users.
// docs/cells.md gives the method and the figures.
package cells
