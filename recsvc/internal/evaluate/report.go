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
	// Basis says what kinds of figures it holds.
	Basis []Basis
	// Headline is the comparison that a page opens with. It may be empty.
	Headline Headline
	// Method says how the figures were made, and what they assume.
	Method []string
	// Settings are added by the caller, who knows how the experiment was asked for.
	Settings []Setting
	// Tables has the main one first.
	Tables []Table
	// Data, if set, has the figures in full, where the main table is a selection.
	Data   *table.Table
	Charts []Chart
}

// Basis is a label for where figures come from, and its meaning.
type Basis struct{ Label, Meaning string }

var (
	modelled  = Basis{"Modelled", "Worked out from a model of demand, not measured on traffic."}
	replayed  = Basis{"Replayed", "Counted by playing stored requests against each cache."}
	simulated = Basis{"Simulated", "No renditions were imported, so a seeded recipe stands in for them."}
	scenarios = Basis{"Simulated", "The scenarios and their requests are generated. None of your data is used."}
	generated = Basis{"Generated sample", "No title, user or rating is real."}
)

// withOrigin adds to the kinds of figures what was made up in the data behind them.
func withOrigin(isGenerated, isSimulated bool, basis ...Basis) []Basis {
	if isSimulated {
		basis = append(basis, simulated)
	}
	if isGenerated {
		basis = append(basis, generated)
	}
	return basis
}

// Headline compares a few shares, such as the policies' hit rates at one point of a grid.
type Headline struct {
	Heading string
	Bars    []Bar
}

// Bar is a share from 0 to 1.
type Bar struct {
	Name  string
	Share float64
	// Cost, if any, says what is given up for it.
	Cost string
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

func middle[T any](values []T) T { return values[len(values)/2] }
