// Package forecast predicts tomorrow's views of a title from its daily views so far.
//
// [SES] smooths each region's series on its own. [VAR] fits a title's regions
// together, so that one region can lead another. No forecast is negative.
package forecast
