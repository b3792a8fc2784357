package report

import (
	_ "embed"
	"html/template"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/recsvc/recsvc/recsvc/internal/chart"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

var (
	//go:embed report.html
	pageSource string
	//go:embed report.css
	pageStyle string
)

var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("report").Funcs(template.FuncMap{
		"text":    table.Escape,
		"percent": func(share float64) string { return table.Percent(share, 1) },
		"length":  func(share float64) string { return table.Percent(max(share, 0), 1) },
		"spaced":  strings.NewReplacer("_gb", " (GB)", "_", " ").Replace,
	}).Parse(pageSource))
})

// A page is a report as the template takes it.
type page struct {
	Report
	Style   template.CSS
	Figures []chart.Figure
	Terms   []definition
	Shown   []pageTable
	// Full is the data, unless a table has shown it.
	Full *pageTable
}

type pageTable struct {
	Table
	// Numeric says, by column, whether it is aligned as numbers are.
	Numeric []bool
}

func newPageTable(t Table) pageTable {
	numeric := make([]bool, t.Width())
	for column := range numeric {
		numeric[column] = t.IsNumeric(column)
	}
	return pageTable{t, numeric}
}

// WriteHTML writes the report as one page that has no script and loads nothing.
func (r Report) WriteHTML(w io.Writer) error {
	p := page{Report: r, Style: template.CSS(pageStyle), Terms: r.terms()}
	for _, c := range r.Charts {
		figure, err := c.Figure()
		if err != nil {
			return err
		}
		p.Figures = append(p.Figures, figure)
	}
	for _, t := range r.Tables {
		p.Shown = append(p.Shown, newPageTable(t))
	}
	if r.Data != nil && !slices.ContainsFunc(r.Tables, func(t Table) bool { return slices.Equal(t.Columns, r.Data.Columns) }) {
		p.Full = new(newPageTable(Table{"Every figure", *r.Data}))
	}
	return pageTemplate().Execute(w, p)
}
