// Package evaluate runs the offline experiments. Each returns a result that is
// written as JSON, or turned into a [Report] of tables and charts.
package evaluate

import (
	"github.com/recsvc/recsvc/recsvc/internal/chart"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// Report is an experiment's result for people to read.
type Report struct {
	Title string
	// Method says how the figures were made, and what they assume.
	Method   []string
	Settings []Setting
	// Tables has the main one first.
	Tables []Table
	// Data, if set, has the figures in full, where the main table is a selection.
	Data   *table.Table
	Charts []Chart
}

// Setting is one input of an experiment.
type Setting struct{ Name, Value string }

// Table is a table with a heading.
type Table struct {
	Heading string
	table.Table
}

// Chart is a chart with a name for its files.
type Chart struct {
	Name string
	chart.Chart
}

// Progress is told how many of an experiment's steps are done. It may be nil.
type Progress func(done, total int)

func (p Progress) report(done, total int) {
	if p != nil {
		p(done, total)
	}
}

// addPoint adds a point to the series of this name, which it starts if need be.
func addPoint(c *chart.Chart, series string, p chart.Point) {
	for i := range c.Series {
		if c.Series[i].Name == series {
			c.Series[i].Points = append(c.Series[i].Points, p)
			return
		}
	}
	c.Series = append(c.Series, chart.Series{Name: series, Points: []chart.Point{p}})
}

func gigabytes(bytes int64) float64 { return float64(bytes) / 1e9 }
