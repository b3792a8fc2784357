// Package forecast predicts tomorrow's views of a title from its daily views so far.
//
// [SES] smooths each region's series on its own. [VAR] fits a title's regions
// together, so that one region can lead another. No forecast is negative.
//
// Smoothing starts at a series' first value. A fitted alpha is the one from 0 to 1 with the
// least squared one-day errors, and the highest if several tie. The autoregression has lag 1
// and an intercept, over the regions where the title had views. It falls back to smoothing
// if its system is singular, as with a constant series or fewer days than regions plus two.
package forecast
