// Package report holds an experiment's result as tables and charts, and writes
// them as one HTML page.
package report

import (
	"github.com/recsvc/recsvc/recsvc/internal/chart"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// Report is an experiment's result, laid out for a user to read.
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

// The kinds of figures that an experiment gives.
var (
	Modelled  = Basis{"Modelled", "Worked out from a model of demand, not measured on traffic."}
	Replayed  = Basis{"Replayed", "Counted by playing stored requests against each cache."}
	Followed  = Basis{"Simulated picks", "A seeded share of the plays is replaced by picks from the lists."}
	Scenarios = Basis{"Simulated", "The scenarios and their requests are generated. None of your data is used."}
)

// What can be made up in the data behind them.
var (
	simulated = Basis{"Simulated", "No renditions were imported, so sizes and devices are drawn at random."}
	generated = Basis{"Generated sample", "No title, user or rating is real."}
)

// WithOrigin adds to the kinds of figures what was made up in the data behind them.
func WithOrigin(isGenerated, isSimulated bool, basis ...Basis) []Basis {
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

// Bar is a share of at most 1. One below 0 is written, and has no length.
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

// AddPoint adds a point to the series of this name, which it starts if need be.
func AddPoint(c *chart.Chart, series string, p chart.Point) {
	for i := range c.Series {
		if c.Series[i].Name == series {
			c.Series[i].Points = append(c.Series[i].Points, p)
			return
		}
	}
	c.Series = append(c.Series, chart.Series{Name: series, Points: []chart.Point{p}})
}

// Gigabytes returns a size in the unit of the tables and charts.
func Gigabytes(bytes int64) float64 { return float64(bytes) / 1e9 }

// Fixed writes a figure with the four decimals that most tables use.
func Fixed(x float64) string { return table.Fixed(x, 4) }
