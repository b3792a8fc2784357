package chart

import (
	"math"
	"testing"

	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

func TestSameScaleKeepsDiscsRoundAndInside(t *testing.T) {
	for _, far := range []Point{{X: 900, Y: 10}, {X: 10, Y: 900}} {
		c := Chart{SameScale: true, Series: []Series{{Points: []Point{{Radius: 80}, far}}}}
		canvas := draw.New(vgsvg.New(width, height))
		p := c.plot(canvas.Size())
		x, y := p.Transforms(new(p.DataCanvas(cropToScale(canvas, p))))
		if ratio := float64((x(80) - x(0)) / (y(80) - y(0))); math.Abs(ratio-1) > 0.01 || p.X.Min > -80 || p.Y.Min > -80 {
			t.Errorf("%+v: the scales differ by %v, and the axes begin at %v and %v", far, ratio, p.X.Min, p.Y.Min)
		}
	}
}
