package cells

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/recsvc/recsvc/recsvc/internal/chart"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/cells/cellsim"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/report"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

type policyRate struct {
	policy string
	cellsim.Rate
}

func policyRates(o cellsim.Outcome) []policyRate {
	return []policyRate{{"trivial", o.Trivial}, {"coloring", o.Coloring}, {"dynamic", o.Dynamic}, {"joint", o.Joint}}
}

// Report returns a table of all settings, a chart for each duration and a map of one scenario.
func (r Result) Report() report.Report {
	out := report.Report{
		Title:  "Hit rates of overlapping cells",
		Basis:  []report.Basis{report.Scenarios},
		Tables: []report.Table{{Heading: "Hit rate by stations and duration", Table: r.summary()}}, Data: r.data(),
		Method: []string{
			"These figures are from generated data. Scenarios for each number of stations: " + table.Count(r.Scenarios) + ".",
			"Stations and 50 users lie in a disc of 350 m. A station reaches 80 m and holds 50 of 1,000 titles.",
			"Users in reach of a station play titles back to back, for 1 to 10 minutes each, by Zipf's law with exponent 0.6.",
			"A figure is the mean over the scenarios, with its 95% interval if there are several. Every policy gets the same requests.",
		},
	}
	last := r.Rows[len(r.Rows)-1]
	out.Headline.Heading = fmt.Sprintf("Simulated hit rate over %s h (stations: %d)", table.Number(last.Hours), last.Stations)
	for _, rate := range policyRates(last) {
		out.Headline.Bars = append(out.Headline.Bars, report.Bar{Name: rate.policy, Share: rate.Value})
	}
	for _, hours := range r.hours {
		out.Charts = append(out.Charts, r.chart(hours))
	}
	out.Charts = append(out.Charts, scenarioMap(r.mapped))
	return out
}

func (r Result) summary() table.Table {
	t := table.Table{Columns: []string{"stations", "hours"}}
	for _, rate := range policyRates(cellsim.Outcome{}) {
		t.Columns = append(t.Columns, rate.policy)
	}
	for _, row := range r.Rows {
		line := []string{strconv.Itoa(row.Stations), table.Number(row.Hours)}
		for _, rate := range policyRates(row) {
			text := table.Fixed(rate.Value, 3)
			if r.Scenarios > 1 {
				text += fmt.Sprintf(" (%.3f to %.3f)", rate.Low, rate.High)
			}
			line = append(line, text)
		}
		t.Add(line...)
	}
	return t
}

func (r Result) data() *table.Table {
	t := &table.Table{Columns: []string{"stations", "hours", "policy", "hit_rate", "low", "high"}}
	for _, row := range r.Rows {
		for _, rate := range policyRates(row) {
			t.Add(strconv.Itoa(row.Stations), table.Number(row.Hours), rate.policy, table.Fixed(rate.Value, 6), table.Fixed(rate.Low, 6), table.Fixed(rate.High, 6))
		}
	}
	return t
}

func (r Result) chart(hours float64) report.Chart {
	c := chart.Chart{
		Title:  "Hit rate over " + table.Number(hours) + " h",
		Note:   "Generated scenarios for each point: " + table.Count(r.Scenarios) + "; 95% intervals",
		XLabel: "Stations", YLabel: "Hit rate", YPercent: true,
	}
	for _, row := range r.Rows {
		if row.Hours != hours {
			continue
		}
		for _, rate := range policyRates(row) {
			report.AddPoint(&c, rate.policy, chart.Point{X: float64(row.Stations), Y: rate.Value, Low: rate.Low, High: rate.High})
		}
	}
	return report.Chart{Name: "cells-hit-rate-" + strconv.FormatFloat(hours, 'g', -1, 64) + "h", Chart: c}
}

func scenarioMap(s cellsim.Scenario) report.Chart {
	// A chart has eight looks, and the users take one.
	const lastShown = 6
	c := chart.Chart{
		Title:  "One coloured scenario",
		Note:   fmt.Sprintf("Generated; stations: %d. A disc is a station's range. Stations under %d m apart differ in colour.", len(s.Stations), cellsim.Range),
		XLabel: "Metres east", YLabel: "Metres north", Scatter: true, SameScale: true,
	}
	for _, user := range s.Users {
		report.AddPoint(&c, "user", chart.Point{X: user.X, Y: user.Y})
	}
	highest := slices.Max(s.Colors)
	for color := range highest + 1 {
		name := "colour " + strconv.Itoa(color)
		if color >= lastShown && highest > lastShown {
			name = fmt.Sprintf("colours %d to %d", lastShown, highest)
		}
		for i, station := range s.Stations {
			if s.Colors[i] == color {
				report.AddPoint(&c, name, chart.Point{X: station.X, Y: station.Y, Radius: cellsim.Range})
			}
		}
	}
	return report.Chart{Name: "cells-map", Chart: c}
}
