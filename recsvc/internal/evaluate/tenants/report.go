package tenants

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/recsvc/recsvc/catalog"
	"github.com/recsvc/recsvc/recsvc/internal/chart"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/report"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// Report returns each allocation's distance from the optimum, and charts by number of tenants.
func (r Result) Report() report.Report {
	out := report.Report{
		Title: "Allocations of shared caches", Method: r.method(), Data: r.data(),
		Basis:  []report.Basis{report.Scenarios},
		Tables: []report.Table{{Heading: r.heading(), Table: r.summary()}},
	}
	out.Headline.Heading = "Simulated hit rate by allocation, as a mean over the settings"
	for _, method := range catalog.Allocations() {
		out.Headline.Bars = append(out.Headline.Bars, report.Bar{Name: string(method), Share: r.Settings.mean(method, Setting.hitRate)})
	}
	if len(r.Settings) > 1 {
		out.Tables = append(out.Tables,
			r.shortfalls("sites", settingSites), r.shortfalls("tenants", settingTenants), r.shortfalls("clients", settingClients))
	}
	for sites, group := range r.Settings.by(settingSites) {
		short := group.chart("shortfall", "Hit load short of the optimum", "Share of the optimal hit load", sites, Setting.shortfall)
		short.YPercent = true
		out.Charts = append(out.Charts, short, group.chart("q", "Q", "Mean of hit load / load", sites, Setting.q))
	}
	return out
}

// Scaling says how many settings are oversold, or is empty if none is.
func (r Result) Scaling() string {
	scaled := 0
	for _, s := range r.Settings {
		if s.Scaled {
			scaled++
		}
	}
	switch {
	case scaled == 0:
		return ""
	case len(r.Settings) == 1:
		return "More slices are sold than exist, so all contracts are scaled down alike."
	}
	return fmt.Sprintf("In %d of the %d settings more slices are sold than exist, so all contracts are scaled down alike.", scaled, len(r.Settings))
}

func (r Result) heading() string {
	if s := r.Settings[0]; len(r.Settings) == 1 {
		return fmt.Sprintf("Allocations (sites: %d, tenants: %d, clients: %d)", s.Sites, s.Tenants, s.Clients)
	}
	return fmt.Sprintf("Allocations, as means of %d settings", len(r.Settings))
}

func (r Result) method() []string {
	return []string{
		fmt.Sprintf("These figures are from generated data, with seed %d. A site has %d slices and a contract is for %d; slices hold the titles most requested there.",
			r.Seed, slicesAtASite, slicesInAContract),
		"Hit load is the requests served. Q is the mean of hit load / load over the tenant and site pairs that have load.",
		"Shortfall is the share of optimal's hit load that is lost. Optimal maximises hit load, so another allocation can have a higher Q.",
		"The q_from columns are absolute differences in Q.",
	}
}

func (r Result) summary() table.Table {
	t := table.Table{Columns: []string{"allocation", "q", "hit_load", "hit_rate", "shortfall", "worst_shortfall", "q_from_optimal", "q_from_linear"}}
	for _, method := range catalog.Allocations() {
		mean := func(figure settingFigure) float64 { return r.Settings.mean(method, figure) }
		worst := 0.0
		for _, s := range r.Settings {
			worst = max(worst, s.shortfall(method))
		}
		t.Add(string(method), report.Fixed(mean(Setting.q)), table.Fixed(mean(Setting.hitLoad), 0), table.Percent(mean(Setting.hitRate), 1),
			table.Percent(mean(Setting.shortfall), 1), table.Percent(worst, 1), report.Fixed(mean(qFrom(catalog.Optimal))), report.Fixed(mean(qFrom(catalog.Linear))))
	}
	return t
}

func (r Result) shortfalls(axis string, key func(Setting) int) report.Table {
	methods := slices.DeleteFunc(catalog.Allocations(), func(a catalog.Allocation) bool { return a == catalog.Optimal })
	t := table.Table{Columns: []string{axis}}
	for _, method := range methods {
		t.Columns = append(t.Columns, string(method))
	}
	for count, group := range r.Settings.by(key) {
		row := []string{strconv.Itoa(count)}
		for _, method := range methods {
			row = append(row, table.Percent(group.mean(method, Setting.shortfall), 1))
		}
		t.Add(row...)
	}
	return report.Table{Heading: "Mean shortfall by " + axis, Table: t}
}

func (r Result) data() *table.Table {
	t := &table.Table{Columns: []string{"sites", "tenants", "clients", "contracts_scaled", "allocation", "q", "load", "hit_load", "shortfall"}}
	for _, s := range r.Settings {
		for _, method := range catalog.Allocations() {
			t.Add(strconv.Itoa(s.Sites), strconv.Itoa(s.Tenants), strconv.Itoa(s.Clients), strconv.FormatBool(s.Scaled), string(method),
				report.Fixed(s.q(method)), table.Fixed(s.Load, 0), table.Fixed(s.hitLoad(method), 0), report.Fixed(s.shortfall(method)))
		}
	}
	return t
}

// chart draws settings that have the same number of sites.
func (all settings) chart(name, title, axis string, sites int, figure settingFigure) report.Chart {
	c := chart.Chart{
		Title: fmt.Sprintf("%s at %d sites", title, sites), XLabel: "Tenants", YLabel: axis, YFromZero: true,
		Note: fmt.Sprintf("Generated data, mean over the numbers of clients; contracts are scaled down above %d tenants", sites*slicesAtASite/slicesInAContract),
	}
	for _, method := range catalog.Allocations() {
		for count, group := range all.by(settingTenants) {
			report.AddPoint(&c, string(method), chart.Point{X: float64(count), Y: group.mean(method, figure)})
		}
	}
	return report.Chart{Name: fmt.Sprintf("%s-%d-sites", name, sites), Chart: c}
}
