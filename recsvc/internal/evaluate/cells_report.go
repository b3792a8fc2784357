package evaluate

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/recsvc/recsvc/recsvc/internal/chart"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/cellsim"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

type cellsRate struct {
	policy string
	cellsim.Rate
}

func cellsRates(o cellsim.Outcome) []cellsRate {
	return []cellsRate{{"trivial", o.Trivial}, {"coloring", o.Coloring}, {"dynamic", o.Dynamic}, {"joint", o.Joint}}
}

// Report returns a table of all settings, a chart for each duration and a map of one scenario.
func (r CellsResult) Report() Report {
	report := Report{
		Title:  "Hit rates of overlapping cells",
		Basis:  []Basis{scenarios},
		Tables: []Table{{"Hit rate by stations and duration", r.summary()}}, Data: r.data(),
		Method: []string{
			"These figures are from generated data. Scenarios for each number of stations: " + table.Count(r.Scenarios) + ".",
			"Stations and 50 users lie in a disc of 350 m. A station reaches 80 m and holds 50 of 1,000 titles.",
			"Users in reach of a station play titles back to back, for 1 to 10 minutes each, by Zipf's law with exponent 0.6.",
			"A figure is the mean over the scenarios, with its 95% interval if there are several. Every policy gets the same requests.",
		},
	}
	last := r.Rows[len(r.Rows)-1]
	report.Headline.Heading = fmt.Sprintf("Simulated hit rate over %s h (stations: %d)", table.Number(last.Hours), last.Stations)
	for _, rate := range cellsRates(last) {
		report.Headline.Bars = append(report.Headline.Bars, Bar{Name: rate.policy, Share: rate.Value})
	}
	for _, hours := range r.hours {
		report.Charts = append(report.Charts, r.chart(hours))
	}
	report.Charts = append(report.Charts, scenarioMap(r.mapped))
	return report
}

func (r CellsResult) summary() table.Table {
	t := table.Table{Columns: []string{"stations", "hours"}}
	for _, rate := range cellsRates(cellsim.Outcome{}) {
		t.Columns = append(t.Columns, rate.policy)
	}
	for _, row := range r.Rows {
		line := []string{strconv.Itoa(row.Stations), table.Number(row.Hours)}
		for _, rate := range cellsRates(row) {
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

func (r CellsResult) data() *table.Table {
	t := &table.Table{Columns: []string{"stations", "hours", "policy", "hit_rate", "low", "high"}}
	for _, row := range r.Rows {
		for _, rate := range cellsRates(row) {
			t.Add(strconv.Itoa(row.Stations), table.Number(row.Hours), rate.policy, table.Fixed(rate.Value, 6), table.Fixed(rate.Low, 6), table.Fixed(rate.High, 6))
		}
	}
	return t
}

func (r CellsResult) chart(hours float64) Chart {
	c := chart.Chart{
		Title:  "Hit rate over " + table.Number(hours) + " h",
		Note:   "Generated scenarios for each point: " + table.Count(r.Scenarios) + "; 95% intervals",
		XLabel: "Stations", YLabel: "Hit rate", YPercent: true,
	}
	for _, row := range r.Rows {
		if row.Hours != hours {
			continue
		}
		for _, rate := range cellsRates(row) {
			addPoint(&c, rate.policy, chart.Point{X: float64(row.Stations), Y: rate.Value, Low: rate.Low, High: rate.High})
		}
	}
	return Chart{"cells-hit-rate-" + strconv.FormatFloat(hours, 'g', -1, 64) + "h", c}
}

func scenarioMap(s cellsim.Scenario) Chart {
	// A chart has eight looks, and the users take one.
	const lastShown = 6
	c := chart.Chart{
		Title:  "One coloured scenario",
		Note:   fmt.Sprintf("Generated; stations: %d. A disc is a station's range. Stations under %d m apart differ in colour.", len(s.Stations), cellsim.Range),
		XLabel: "Metres east", YLabel: "Metres north", Scatter: true, SameScale: true,
	}
	for _, user := range s.Users {
		addPoint(&c, "user", chart.Point{X: user.X, Y: user.Y})
	}
	highest := slices.Max(s.Colors)
	for color := range highest + 1 {
		name := "colour " + strconv.Itoa(color)
		if color >= lastShown && highest > lastShown {
			name = fmt.Sprintf("colours %d to %d", lastShown, highest)
		}
		for i, station := range s.Stations {
			if s.Colors[i] == color {
				addPoint(&c, name, chart.Point{X: station.X, Y: station.Y, Radius: cellsim.Range})
			}
		}
	}
	return Chart{"cells-map", c}
}
