package chart

import (
	"bytes"
	"encoding/xml"
	"image/color"
	"image/png"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// svgTexts parses a chart's SVG strictly and returns its text elements.
func svgTexts(t *testing.T, c Chart) []string {
	t.Helper()
	svg, err := c.SVG()
	if err != nil {
		t.Fatal(err)
	}
	if bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
		t.Errorf("the SVG holds a number that is not finite:\n%s", svg)
	}
	var document struct {
		Texts  []string `xml:"g>text"`
		Turned []string `xml:"g>g>text"`
	}
	if err := xml.Unmarshal(svg, &document); err != nil {
		t.Fatal(err)
	}
	return append(document.Texts, document.Turned...)
}

func TestUsersTextStaysText(t *testing.T) {
	const text, want = "\x00</text><b a=\"&\">\n$x$\xff", "</text><b a=\"&\"> $x$\uFFFD"
	texts := svgTexts(t, Chart{
		Title: text, Note: text, XLabel: text, YLabel: text,
		Series: []Series{{Name: text, Points: []Point{{Label: text}}}},
	})
	if got := strings.Count(strings.Join(texts, "\n"), want); got != 6 {
		t.Errorf("the text is there %d times, want 6: %q", got, texts)
	}
}

func TestTicks(t *testing.T) {
	of := func(points ...Point) []Series { return []Series{{Points: points}} }
	for name, test := range map[string]struct {
		chart Chart
		want  string
	}{
		"no series": {Chart{}, "0 0.2 0.4 0.6 0.8 1 0 0.2 0.4 0.6 0.8 1"},
		"no points": {Chart{Series: of(), LogX: true}, "1 2 0 0.2 0.4 0.6 0.8 1"},
		"one point": {Chart{Series: of(Point{X: 3000, Y: -4})}, "0 500 1,000 1,500 2,000 2,500 3,000 -4 -3 -2 -1 0"},
		"interval, percent": {
			Chart{Series: of(Point{X: 0, Y: 0.3}, Point{X: 0.4, Y: 0.5, Low: 0.4, High: 0.68}), YPercent: true},
			"0 0.1 0.2 0.3 0.4 30% 40% 50% 60% 70%",
		},
		"logarithmic, from zero": {
			Chart{Series: of(Point{X: 50, Y: 3}, Point{X: 800, Y: 4}), LogX: true, YFromZero: true},
			"50 100 200 500 1,000 0 1 2 3 4",
		},
	} {
		t.Run(name, func(t *testing.T) {
			if got := strings.Join(svgTexts(t, test.chart), " "); got != test.want {
				t.Errorf("got %q, want %q", got, test.want)
			}
		})
	}
}

func TestTicksCoverAnyRange(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cover, values := linearTicks, rapid.Float64Range(-maxValue, maxValue)
		if rapid.Bool().Draw(t, "logarithmic") {
			cover, values = logTicks, rapid.Float64Range(1/maxValue, maxValue)
		}
		a, b := values.Draw(t, "a"), values.Draw(t, "b")
		low, high := min(a, b), max(a, b)
		ticks, tolerance := cover(low, high), 1e-8*max(-low, high)+1/maxValue
		if len(ticks) < 2 || len(ticks) > 10 || !slices.IsSorted(ticks) ||
			ticks[0] > low+tolerance || ticks[len(ticks)-1] < high-tolerance {
			t.Fatalf("ticks for %v to %v: %v", low, high, ticks)
		}
	})
}

func TestCoincidingSeriesAllShow(t *testing.T) {
	var c Chart
	for range looks {
		c.Series = append(c.Series, Series{Points: []Point{{X: 0, Y: 0}, {X: 1, Y: 1}}})
	}
	paths, err := c.Save(t.TempDir()+"/new", "same")
	if err != nil {
		t.Fatal(err)
	}
	svg, _ := os.ReadFile(paths[0])
	if !strings.HasSuffix(paths[0], "same.svg") || !bytes.Contains(svg, []byte("sans-serif")) {
		t.Errorf("%s is not an SVG in a sans font", paths[0])
	}
	file, _ := os.ReadFile(paths[1])
	picture, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	seen := map[color.Color]bool{}
	for y := range picture.Bounds().Dy() {
		for x := range picture.Bounds().Dx() {
			seen[color.RGBAModel.Convert(picture.At(x, y))] = true
		}
	}
	for i, look := range looks {
		if !seen[look.line.Color] {
			t.Errorf("series %d is hidden", i)
		}
	}
}

func TestLongTextIsWrappedAndCut(t *testing.T) {
	texts := svgTexts(t, Chart{Note: strings.Repeat("word ", 200)})
	if !strings.HasSuffix(texts[0], "word") || !strings.HasSuffix(texts[2], "…") || texts[3] != "0" {
		t.Errorf("want three lines, the last cut short: %q", texts)
	}
}

func TestSaveRefusesBadInput(t *testing.T) {
	of := func(p Point) []Series { return []Series{{Name: "s", Points: []Point{p}}} }
	for _, test := range []struct {
		chart      Chart
		name, want string
	}{
		{Chart{Series: of(Point{Y: math.NaN()})}, "c", `series "s", point 1: NaN`},
		{Chart{Series: of(Point{High: math.Inf(1)})}, "c", "+Inf"},
		{Chart{Series: of(Point{}), LogX: true}, "c", "logarithmic"},
		{Chart{}, "a/c", "not a plain file name"},
	} {
		dir := t.TempDir()
		if _, err := test.chart.Save(dir, test.name); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want %q", err, test.want)
		}
		if left, _ := os.ReadDir(dir); len(left) > 0 {
			t.Errorf("left %v", left)
		}
	}
}
