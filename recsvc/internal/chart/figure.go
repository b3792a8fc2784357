package chart

import (
	"fmt"
	"html"
	"html/template"
	"regexp"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A figure's plot is small enough for its text to be read on a phone.
const figureWidth, figureHeight vg.Length = 360, 250

// Figure is a chart in parts, for an HTML page to lay out. Its drawings are svg
// elements that follow the page's color-scheme.
type Figure struct {
	Title, Note string
	Plot        template.HTML
	Legend      []Key
}

// Key is one series in a legend.
type Key struct {
	Name   string
	Swatch template.HTML
}

// Figure draws the chart for a page.
func (c Chart) Figure() (Figure, error) {
	if err := c.check(); err != nil {
		return Figure{}, fmt.Errorf("chart %q: %w", c.Title, err)
	}
	size := vg.Point{X: figureWidth, Y: figureHeight}
	if c.SameScale {
		size.Y = size.X
	}
	description := fmt.Sprintf(`role="img" aria-label="%s"`, html.EscapeString(c.Title+": "+c.YLabel+" against "+c.XLabel))
	f := Figure{Title: c.Title, Note: c.Note}
	f.Plot = inlineSVG(size, description, func(canvas draw.Canvas) { c.drawPlot(draw.Crop(canvas, 2, -2, 2, -2)) })
	for i, series := range c.Series {
		if series.Name != "" {
			swatch := inlineSVG(vg.Point{X: legendSwatch, Y: legendRow}, `aria-hidden="true"`, func(canvas draw.Canvas) {
				c.drawSwatch(canvas, i, vg.Point{Y: legendRow / 2})
			})
			f.Legend = append(f.Legend, Key{series.Name, swatch})
		}
	}
	return f, nil
}

// onDark has a lighter twin for each colour that is lost on a dark page.
var onDark = map[string]string{
	"#222222": "#E6E9EE", "#5C5C5C": "#A5AEBB", "#E2E2E2": "#333B47", "#0072B2": "#4A90FF", "#D55E00": "#F2782A", "#882255": "#E8506E", "#56B4E9": "#9ADCF5",
}

var (
	// styles cannot match in a text, since the canvas escapes its quotes.
	styles = regexp.MustCompile(`style="[^"]*"`)
	paints = regexp.MustCompile(`(?:fill|stroke):#[0-9A-F]{6}|font-family:[^;"]*;?`)
)

// inlineSVG returns a drawing as an element that takes its font and its size from the page.
func inlineSVG(size vg.Point, attributes string, paint func(draw.Canvas)) template.HTML {
	canvas := vgsvg.New(size.X, size.Y)
	paint(draw.New(canvas))
	var document strings.Builder
	_, _ = canvas.WriteTo(&document) // A builder takes every write.
	_, element, _ := strings.Cut(document.String(), "<svg")
	_, content, _ := strings.Cut(element, ">")
	content = styles.ReplaceAllStringFunc(content, func(style string) string { return paints.ReplaceAllStringFunc(style, adapt) })
	return template.HTML(fmt.Sprintf(`<svg viewBox="0 0 %v %v" %s>%s`, size.X, size.Y, attributes, content))
}

// adapt drops a font, and lets a colour follow the scheme in the browsers that can.
func adapt(declaration string) string {
	property, light, _ := strings.Cut(declaration, ":")
	if property == "font-family" {
		return ""
	}
	if dark, ok := onDark[light]; ok {
		return fmt.Sprintf("%s;%s:light-dark(%s,%s)", declaration, property, light, dark)
	}
	return declaration
}
