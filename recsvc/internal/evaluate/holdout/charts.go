package holdout

import (
	"fmt"
	"slices"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/joint"
	"github.com/recsvc/recsvc/recsvc/internal/chart"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/report"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/stats"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// charts leaves out a chart for which no figure is defined.
func (r Result) charts() (charts []report.Chart) {
	for _, s := range r.Splits {
		for _, draw := range []func(SplitResult, string) report.Chart{r.chartQuality, r.chartFollowRate, r.chartCapacity, r.chartPrecision, r.chartGain} {
			for _, model := range r.Models {
				charts = append(charts, draw(s, model))
			}
		}
	}
	return slices.DeleteFunc(charts, func(c report.Chart) bool { return len(c.Series) == 0 })
}

func (r Result) chartNote(s SplitResult, text string) string {
	if r.Simulated {
		text += "; simulated renditions"
	}
	return fmt.Sprintf("Split by %s, %s", s.Split, text)
}

// chartQuality leaves out popular and lru, which keep all quality and would stand far below blind.
func (r Result) chartQuality(s SplitResult, model string) report.Chart {
	c := report.Chart{Name: fmt.Sprintf("saved-quality-%s-%s", s.Split, model), Chart: chart.Chart{
		Title:  fmt.Sprintf("Origin plays saved against quality kept, %s, %s model", catalog.FormatSize(r.Capacity), model),
		Note:   r.chartNote(s, r.assuming()+"; labels are tolerances"),
		XLabel: fmt.Sprintf("Quality kept (precision@%d over that of blind)", r.Count), YLabel: "Origin plays saved against blind",
		XPercent: true, YPercent: true, YFromZero: true,
	}}
	for _, p := range s.Plans {
		if p.Model != model || p.Capacity != r.Capacity || p.PlaysSaved == nil || p.QualityKept == nil {
			continue
		}
		if !ignoresTolerance(p.Policy) {
			// The curves lie close together, so all but the first are labelled only at their ends.
			var label string
			if p.Policy == string(r.Grid.Policies[0]) || p.Tolerance == slices.Max(r.Grid.Tolerances) {
				label = table.Number(p.Tolerance)
			}
			report.AddPoint(&c.Chart, p.Policy, pointAt(p.PlaysSaved, p.QualityKept.Value, label))
		} else if p.Policy == string(joint.Blind) && r.atHeadlineTolerance(p) {
			report.AddPoint(&c.Chart, p.Policy, pointAt(p.PlaysSaved, p.QualityKept.Value, ""))
		}
	}
	return c
}

func (r Result) chartFollowRate(s SplitResult, model string) report.Chart {
	c := report.Chart{Name: fmt.Sprintf("saved-follow-rate-%s-%s", s.Split, model), Chart: chart.Chart{
		Title:  fmt.Sprintf("Origin plays saved at tolerance %s and %s, %s model", table.Number(r.Tolerance), catalog.FormatSize(r.Capacity), model),
		Note:   r.chartNote(s, "planned again for each w; below 0, blind is ahead"),
		XLabel: "Assumed follow rate (w)", YLabel: "Origin plays saved against blind",
		XPercent: true, YPercent: true, YFromZero: true,
	}}
	for _, f := range s.FollowRates {
		if f.Model == model && f.PlaysSaved != nil && f.Policy != string(joint.Blind) {
			report.AddPoint(&c.Chart, f.Policy, pointAt(f.PlaysSaved, f.FollowRate, ""))
		}
	}
	return c
}

func (r Result) chartCapacity(s SplitResult, model string) report.Chart {
	c := report.Chart{Name: fmt.Sprintf("hit-rate-capacity-%s-%s", s.Split, model), Chart: chart.Chart{
		Title:  fmt.Sprintf("Replayed hit rate at tolerance %s, %s model", table.Number(r.Tolerance), model),
		Note:   r.chartNote(s, r.assuming()),
		XLabel: "Capacity (GB)", YLabel: "Replayed hit rate", YPercent: true, YFromZero: true,
	}}
	for _, p := range s.Plans {
		if p.Model == model && r.atHeadlineTolerance(p) && p.ReplayedHitRate != nil {
			report.AddPoint(&c.Chart, p.Policy, pointAt(p.ReplayedHitRate, report.Gigabytes(p.Capacity), ""))
		}
	}
	return c
}

func (r Result) chartPrecision(s SplitResult, model string) report.Chart {
	c := report.Chart{Name: fmt.Sprintf("hit-rate-precision-%s-%s", s.Split, model), Chart: chart.Chart{
		Title:  fmt.Sprintf("Hit rate and precision as the tolerance grows, %s, %s model", catalog.FormatSize(r.Capacity), model),
		Note:   r.chartNote(s, r.assuming()+"; labels are tolerances"),
		XLabel: fmt.Sprint("Precision@", r.Count), YLabel: "Replayed hit rate", XPercent: true, YPercent: true, YFromZero: true,
	}}
	for _, p := range s.Plans {
		if p.Model != model || p.Capacity != r.Capacity || p.ReplayedHitRate == nil || p.Precision == nil {
			continue
		}
		if !ignoresTolerance(p.Policy) {
			report.AddPoint(&c.Chart, p.Policy, pointAt(p.ReplayedHitRate, p.Precision.Value, table.Number(p.Tolerance)))
		} else if r.atHeadlineTolerance(p) {
			report.AddPoint(&c.Chart, p.Policy, pointAt(p.ReplayedHitRate, p.Precision.Value, ""))
		}
	}
	return c
}

func (r Result) chartGain(s SplitResult, model string) report.Chart {
	c := report.Chart{Name: fmt.Sprintf("gain-weight-%s-%s", s.Split, model), Chart: chart.Chart{
		Title:  fmt.Sprintf("Gain over popular at tolerance %s and %s, %s model", table.Number(r.Tolerance), catalog.FormatSize(r.Capacity), model),
		Note:   r.chartNote(s, "planned again for each w; below 1, popular is ahead"),
		XLabel: "Assumed follow rate (w)", YLabel: "Replayed hit rate, ravir / popular", XPercent: true, YFromZero: true,
	}}
	for _, w := range s.Weights {
		if w.Model == model && w.Gain != nil {
			report.AddPoint(&c.Chart, "", pointAt(w.Gain, w.Weight, ""))
		}
	}
	return c
}

// ignoresTolerance reports whether a policy always serves the best lists.
func ignoresTolerance(policy string) bool {
	return policy == lruPolicy || policy == string(joint.Popular) || policy == string(joint.Blind)
}

// pointAt draws an estimate, with its interval, at x.
func pointAt(e *stats.Estimate, x float64, label string) chart.Point {
	return chart.Point{X: x, Y: e.Value, Low: e.Low, High: e.High, Label: label}
}
