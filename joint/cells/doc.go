// Package cells spreads titles over sites whose ranges overlap.
//
// [Color] gives neighbouring sites different colours, so that each colour can hold
// other titles. To plan such sites, see [github.com/recsvc/recsvc/joint.PlanOverlap].
// docs/methods.md gives the method.
package cells
