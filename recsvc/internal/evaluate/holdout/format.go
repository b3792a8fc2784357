package holdout

import (
	"fmt"

	"github.com/recsvc/recsvc/recsvc/internal/evaluate/report"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/stats"
)

// optionalCell writes a figure that is not defined as an empty cell, as do the functions below.
func optionalCell(x *float64) string {
	if x == nil {
		return ""
	}
	return report.Fixed(*x)
}

func valueCell(e *stats.Estimate) string {
	if e == nil {
		return ""
	}
	return report.Fixed(e.Value)
}

func endCells(e *stats.Estimate) (low, high string) {
	if e == nil {
		return "", ""
	}
	return report.Fixed(e.Low), report.Fixed(e.High)
}

func intervalCell(e *stats.Estimate) string {
	if e == nil {
		return ""
	}
	return fmt.Sprintf("%.3f-%.3f", e.Low, e.High)
}
