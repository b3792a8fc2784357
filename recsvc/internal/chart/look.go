package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A look tells a series from the others, also in grey. Markers after the first
// are open and differ in size, so that series lying on each other all show.
type look struct {
	line draw.LineStyle
	// The marker is a regular polygon, or its spokes, with its first corner at the angle turn, in degrees.
	corners        int
	turn           float64
	radius         vg.Length
	filled, spokes bool
}

// looks use the colour-blind-safe palette of Okabe and Ito, with Paul Tol's
// wine in place of its yellow, which is too faint on white.
var looks = [...]look{
	{line: stroke(0x0072B2, 2.2), corners: 24, radius: 3.2, filled: true},
	{line: stroke(0xD55E00, 1.5, 7, 4), corners: 4, turn: 45, radius: 6},
	{line: stroke(0x009E73, 1.5, 2, 3), corners: 3, turn: 90, radius: 5.6},
	{line: stroke(0xCC79A7, 1.5, 8, 3, 2, 3), corners: 4, radius: 5.6},
	{line: stroke(0xE69F00, 1.5, 4, 5), corners: 3, turn: -90, radius: 5.6},
	{line: stroke(0x56B4E9, 1.5, 11, 6), corners: 24, radius: 5.4},
	{line: stroke(0x222222, 1.2, 1.2, 4), corners: 4, turn: 45, radius: 5, spokes: true},
	{line: stroke(0x882255, 1.2, 6, 3, 1.5, 3, 1.5, 3), corners: 4, radius: 6, spokes: true},
}

func lookOf(series int) look { return looks[series%len(looks)] }

func stroke(rgb uint32, width vg.Length, dashes ...vg.Length) draw.LineStyle {
	return draw.LineStyle{
		Color: color.RGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: 0xff},
		Width: width, Dashes: dashes,
	}
}

// solid returns an unbroken line in the look's colour.
func (l look) solid(width vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: l.line.Color, Width: width}
}

// drawDisc draws a disc so faint that overlaps show, and what lies under them.
func (l look) drawDisc(canvas draw.Canvas, at vg.Point, radius vg.Length) {
	var path vg.Path
	path.Move(at.Add(vg.Point{X: radius}))
	path.Arc(at, radius, 0, 2*math.Pi)
	path.Close()
	r, g, b, _ := l.line.Color.RGBA()
	canvas.SetColor(color.NRGBA{R: uint8(r >> 8), G: uint8(g >> 8), B: uint8(b >> 8), A: 0x18})
	canvas.Fill(path)
	canvas.SetLineStyle(l.solid(0.4))
	canvas.Stroke(path)
}

func (l look) drawMarker(canvas draw.Canvas, at vg.Point) {
	var path vg.Path
	for i := range l.corners {
		sin, cos := math.Sincos((l.turn/360 + float64(i)/float64(l.corners)) * 2 * math.Pi)
		corner := at.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(l.radius))
		switch {
		case l.spokes:
			path.Move(at)
			path.Line(corner)
		case i == 0:
			path.Move(corner)
		default:
			path.Line(corner)
		}
	}
	if !l.spokes {
		path.Close()
	}
	canvas.SetLineStyle(l.solid(1.2))
	if l.filled {
		canvas.Fill(path)
	}
	canvas.Stroke(path)
}
