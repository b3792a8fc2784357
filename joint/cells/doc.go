// Package cells spreads content over caches whose ranges overlap.
//
// [Color] gives neighbouring caches different colours, so that each colour can hold other titles.
package cells
