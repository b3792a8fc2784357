// Package evaluate has what the offline experiments take in common: a [Grid] of
// plans, a trained model, and a [Progress] to tell.
//
// Each experiment is a package below this one: sweep, holdout, days, servers,
// tenants, cells and reactive. Its Experiment holds the settings, and running it gives a
// Result, which is written as JSON or turned into the tables and charts of package report.
//
// The server runs sweeps, so neither this package nor sweep may import report or chart.
package evaluate
