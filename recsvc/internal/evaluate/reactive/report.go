package reactive

import (
	"fmt"
	"strconv"

	"github.com/recsvc/recsvc/recsvc/internal/chart"
	"github.com/recsvc/recsvc/recsvc/internal/evaluate/report"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// Report returns a table and a chart for each question that was asked.
func (r Result) Report() report.Report {
	out := report.Report{
		Title: "Reactive caches", Basis: report.WithOrigin(r.generated, false, report.Modelled),
		Method: []string{
			fmt.Sprintf("These figures are modelled, for independent requests for the %s rated titles, all of one size.", table.Count(r.Titles)),
			"Original demand is each title's share of the ratings. Recommended demand is one step along the co-watching probabilities.",
			"Shaping moves the share epsilon of those to each title's most requested successor, unless that would lower the hit rate.",
		},
	}
	if len(r.BySize) > 0 {
		row := r.BySize[len(r.BySize)/2]
		out.Headline = report.Headline{
			Heading: fmt.Sprintf("Modelled hit rate of an LRU cache of %s titles, by demand", table.Count(row.Size)),
			Bars:    []report.Bar{{Name: "original", Share: row.LRU.Original}, {Name: "recommended", Share: row.LRU.Recommended}, {Name: "shaped", Share: row.LRU.Shaped}},
		}
		r.addBySize(&out)
		r.addByEpsilon(&out)
	}
	if len(r.ByHitRate) > 0 {
		r.addByHitRate(&out)
	}
	return out
}

func demandTable(heading, key string) report.Table {
	return report.Table{Heading: heading, Table: table.Table{Columns: []string{key, "lru_original", "lru_recommended", "lru_shaped", "fifo_original", "fifo_recommended", "fifo_shaped"}}}
}

// plot adds the figures to a table, as a row, and to a chart.
func (b ByEviction[T]) plot(t *report.Table, c *chart.Chart, x float64, format func(T) string) {
	names := [...]string{"LRU original", "LRU recommended", "LRU shaped", "FIFO original", "FIFO recommended", "FIFO shaped"}
	cells := []string{table.Number(x)}
	for i, figure := range [...]T{b.LRU.Original, b.LRU.Recommended, b.LRU.Shaped, b.FIFO.Original, b.FIFO.Recommended, b.FIFO.Shaped} {
		cells = append(cells, format(figure))
		report.AddPoint(c, names[i], chart.Point{X: x, Y: float64(figure)})
	}
	t.Add(cells...)
}

func fiveDecimals(x float64) string { return table.Fixed(x, 5) }

func (r Result) note() string {
	return fmt.Sprintf("Modelled for %s titles of one size; epsilon %s", table.Count(r.Titles), table.Number(r.Epsilon))
}

func (r Result) addBySize(out *report.Report) {
	t := demandTable("Hit rate by cache size, at epsilon "+table.Number(r.Epsilon), "size")
	c := chart.Chart{Title: "Hit rate of a reactive cache", Note: r.note(), XLabel: "Cache size (titles)", YLabel: "Hit rate", LogX: true, YPercent: true, YFromZero: true}
	for _, row := range r.BySize {
		row.plot(&t, &c, float64(row.Size), fiveDecimals)
	}
	out.Tables, out.Charts = append(out.Tables, t), append(out.Charts, report.Chart{Name: "reactive-hit-rate", Chart: c})
}

func (r Result) addByEpsilon(out *report.Report) {
	cache := fmt.Sprintf("a cache of %s titles", table.Count(r.ByEpsilon[0].Size))
	t := report.Table{
		Heading: "Gain of shaped over recommended, in " + cache,
		Table:   table.Table{Columns: []string{"epsilon", "lru_shaped", "lru_gain", "fifo_shaped", "fifo_gain"}},
	}
	c := chart.Chart{Title: "Gain from shaping", Note: "Modelled for " + cache, XLabel: "Epsilon", YLabel: "Shaped less recommended hit rate", YPercent: true, YFromZero: true}
	for _, row := range r.ByEpsilon {
		lru, fifo := row.LRU.Shaped-row.LRU.Recommended, row.FIFO.Shaped-row.FIFO.Recommended
		t.Add(table.Number(row.Epsilon), fiveDecimals(row.LRU.Shaped), fiveDecimals(lru), fiveDecimals(row.FIFO.Shaped), fiveDecimals(fifo))
		report.AddPoint(&c, "LRU", chart.Point{X: row.Epsilon, Y: lru})
		report.AddPoint(&c, "FIFO", chart.Point{X: row.Epsilon, Y: fifo})
	}
	out.Tables, out.Charts = append(out.Tables, t), append(out.Charts, report.Chart{Name: "reactive-gain", Chart: c})
}

func (r Result) addByHitRate(out *report.Report) {
	t := demandTable("Titles that a cache needs for a hit rate, at epsilon "+table.Number(r.Epsilon), "hit_rate")
	c := chart.Chart{Title: "Cache size for a hit rate", Note: r.note(), XLabel: "Hit rate", YLabel: "Cache size (titles)", XPercent: true, YFromZero: true}
	for _, row := range r.ByHitRate {
		row.plot(&t, &c, row.HitRate, strconv.Itoa)
	}
	out.Tables, out.Charts = append(out.Tables, t), append(out.Charts, report.Chart{Name: "reactive-size", Chart: c})
}
