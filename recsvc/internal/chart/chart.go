// Package chart draws line and scatter charts in one house style, as SVG and PNG.
package chart

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

const (
	width, height vg.Length = 640, 400
	pngDPI                  = 144

	// maxValue keeps the arithmetic on an axis finite.
	maxValue = 1e100
)

// Chart is a set of series on common axes.
type Chart struct {
	Title string
	// Note is small print under the title, such as where the figures come from.
	Note           string
	XLabel, YLabel string
	// Series are told apart by colour, marker and dashes; the ninth looks like the first.
	Series []Series

	// XPercent and YPercent write the ticks of an axis of fractions as percentages.
	XPercent, YPercent bool
	// YFromZero makes the vertical axis include 0.
	YFromZero bool
	// LogX makes the horizontal axis logarithmic. Every X must then be above 0.
	LogX bool
	// Scatter leaves out the lines between points.
	Scatter bool
	// SameScale makes a unit as long on one axis as on the other, as on a map. Both must be linear.
	SameScale bool
}

// Series is a line through points, in the order given. One without a name is left out of the legend.
type Series struct {
	Name   string
	Points []Point
}

// Point is one measurement.
type Point struct {
	X, Y float64
	// Low and High bound an interval for Y, which is drawn if Low is below High.
	Low, High float64
	// Radius, if above 0, draws a disc around the point. It is for charts with SameScale.
	Radius float64
	// Label is optional text beside the point.
	Label string
}

func (p Point) hasInterval() bool { return p.Low < p.High }

// SVG draws the chart as an SVG document.
func (c Chart) SVG() ([]byte, error) {
	canvas := vgsvg.New(width, height)
	svg, err := c.render(canvas)
	// Where the viewer lacks Liberation Sans, these have the same letter widths.
	const family, fallbacks = `style="font-family:Liberation Sans`, ",Arial,Helvetica,sans-serif"
	return bytes.ReplaceAll(svg, []byte(family), []byte(family+fallbacks)), err
}

// PNG draws the chart as a PNG image of 1280 by 800 pixels.
func (c Chart) PNG() ([]byte, error) {
	return c.render(vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(pngDPI))})
}

// Save writes name.svg and name.png into dir, which it makes if need be, and
// returns their paths. It replaces earlier files of those names.
func (c Chart) Save(dir, name string) (paths []string, err error) {
	if name != filepath.Base(name) {
		return nil, fmt.Errorf("chart name %q is not a plain file name", name)
	}
	svg, err := c.SVG()
	if err != nil {
		return nil, err
	}
	png, err := c.PNG()
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(filepath.Clean(dir), 0o755); err != nil {
		return nil, err
	}
	paths = []string{filepath.Join(dir, name+".svg"), filepath.Join(dir, name+".png")}
	for i, content := range [][]byte{svg, png} {
		if err := os.WriteFile(paths[i], content, 0o644); err != nil {
			return nil, err
		}
	}
	return paths, nil
}

type encodingCanvas interface {
	vg.CanvasSizer
	io.WriterTo
}

func (c Chart) render(canvas encodingCanvas) ([]byte, error) {
	if err := c.check(); err != nil {
		return nil, fmt.Errorf("chart %q: %w", c.Title, err)
	}
	c.draw(draw.New(canvas))
	var file bytes.Buffer
	if _, err := canvas.WriteTo(&file); err != nil {
		return nil, fmt.Errorf("chart %q: %w", c.Title, err)
	}
	return file.Bytes(), nil
}

func (c Chart) check() error {
	for _, series := range c.Series {
		for i, p := range series.Points {
			for _, value := range []float64{p.X, p.Y, p.Low, p.High, p.Radius} {
				if math.IsNaN(value) || math.Abs(value) > maxValue {
					return fmt.Errorf("series %q, point %d: %v cannot be drawn", series.Name, i+1, value)
				}
			}
			if c.LogX && p.X < 1/maxValue {
				return fmt.Errorf("series %q, point %d: %v has no place on a logarithmic axis", series.Name, i+1, p.X)
			}
		}
	}
	return nil
}
