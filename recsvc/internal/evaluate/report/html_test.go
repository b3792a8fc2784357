package report

import (
	"html"
	"strings"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/chart"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

func TestPageKeepsTextAsText(t *testing.T) {
	const name = `"><img src=x>`
	cells := table.Table{Columns: []string{name}, Rows: [][]string{{name, "beyond the columns"}}}
	report := Report{
		Title: name, Method: []string{name}, Settings: []Setting{{name, name}}, Headline: Headline{name, []Bar{{name, 0.5, name}}},
		Tables: []Table{{name, cells}},
		Charts: []Chart{{Chart: chart.Chart{
			Title: name, Note: name, XLabel: name, YLabel: `style="fill:#222222"`,
			Series: []chart.Series{{Name: name, Points: []chart.Point{{X: 1, Y: 1, Label: name}}}},
		}}},
	}
	var out strings.Builder
	if err := report.WriteHTML(&out); err != nil {
		t.Fatal(err)
	}
	page, escaped := out.String(), html.EscapeString(name)
	for _, unwanted := range []string{"<img", "<script", "<?xml", "http:", "https:", "ZgotmplZ"} {
		if strings.Contains(page, unwanted) {
			t.Errorf("the page holds %q", unwanted)
		}
	}
	for _, wanted := range []string{
		escaped + "</h1>", escaped + "</td>", escaped + "</text>", escaped + "</li>", escaped + "</dd>",
		"style=&#34;fill:#222222&#34;</text>", "stroke:light-dark(", "width: 50.0%",
	} {
		if !strings.Contains(page, wanted) {
			t.Errorf("the page lacks %q", wanted)
		}
	}
}

func TestTermsAreThoseThatTheReportUses(t *testing.T) {
	report := Report{
		Method:   []string{"Try --policies ordered,ravir."},
		Settings: []Setting{{"policy", "two-step"}},
		Tables:   []Table{{"Caches", table.Table{Columns: []string{"precision@20"}, Rows: [][]string{{"last-week-per-byte"}, {"unpopular"}}}}},
		Charts:   []Chart{{Chart: chart.Chart{YLabel: "Hit rate", Series: []chart.Series{{Name: "LRU shaped"}}}}},
	}
	var got []string
	for _, term := range report.terms() {
		got = append(got, term.Name)
	}
	if want := "hit_rate precision ordered ravir two-step lru last-week-per-byte"; strings.Join(got, " ") != want {
		t.Errorf("got %q, want %s", got, want)
	}
}
