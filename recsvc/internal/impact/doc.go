// Package impact measures, on the stored plays, how viewers follow their lists and what steering gains.
//
// A [Referee] judges each posted play as it arrives, and the verdict is stored with the play. [Measure] counts
// the verdicts user by user, and judges imported plays in the same way by the plans that are kept.
// Users are the unit of every interval, and an interval holds however often it is looked at.
package impact
