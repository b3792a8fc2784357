package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// maxMarkers is the most markers on one line; a longer line is marked at intervals.
	maxMarkers = 25
	// markerRoom is the radius that a marker may take.
	markerRoom vg.Length = 6
	labelLimit vg.Length = 120
)

// marks draws a chart's data inside the axes of a plot.
type marks struct{ Chart }

// Plot draws the lines, then the markers and then the labels, so that no line hides a point.
func (m marks) Plot(canvas draw.Canvas, p *plot.Plot) {
	const whisker = 3
	x, y := p.Transforms(&canvas)
	places := make([][]vg.Point, len(m.Series))
	var taken []vg.Rectangle
	for i, series := range m.Series {
		for _, point := range series.Points {
			at := vg.Point{X: x(point.X), Y: y(point.Y)}
			places[i] = append(places[i], at)
			if point.Radius > 0 {
				lookOf(i).drawDisc(canvas, at, y(point.Y+point.Radius)-at.Y)
			}
			if point.hasInterval() {
				thin, low, high := lookOf(i).solid(0.8), y(point.Low), y(point.High)
				canvas.StrokeLine2(thin, at.X, low, at.X, high)
				canvas.StrokeLine2(thin, at.X-whisker, low, at.X+whisker, low)
				canvas.StrokeLine2(thin, at.X-whisker, high, at.X+whisker, high)
			}
		}
		if !m.Scatter && len(places[i]) > 1 {
			canvas.StrokeLines(lookOf(i).line, places[i])
			taken = append(taken, trail(places[i])...)
		}
	}

	for i, line := range slices.Backward(places) {
		stride := (len(line) + maxMarkers - 1) / maxMarkers
		for j, at := range line {
			if m.Scatter || j%stride == 0 || m.Series[i].Points[j].Label != "" {
				lookOf(i).drawMarker(canvas, at)
				room := vg.Point{X: markerRoom, Y: markerRoom}
				taken = append(taken, vg.Rectangle{Min: at.Sub(room), Max: at.Add(room)})
			}
		}
	}

	pen, bounds := newPen(9, ink), draw.Crop(canvas, 0, 0, 0, markerRoom+gap)
	for i, series := range m.Series {
		for j, point := range series.Points {
			if label := pen.fit(point.Label, labelLimit); label != "" {
				box := placeLabel(places[i][j], vg.Point{X: pen.Width(label), Y: pen.Font.Size}, bounds, taken)
				canvas.FillText(pen.Style, box.Min, label)
				taken = append(taken, box)
			}
		}
	}
}

// GlyphBoxes makes the plot leave room for markers on its edges.
func (marks) GlyphBoxes(*plot.Plot) []plot.GlyphBox {
	room := vg.Rectangle{Min: vg.Point{X: -markerRoom, Y: -markerRoom}, Max: vg.Point{X: markerRoom, Y: markerRoom}}
	return []plot.GlyphBox{{X: 0, Y: 0, Rectangle: room}, {X: 1, Y: 1, Rectangle: room}}
}

// trail returns points along a line, closer together than a label is high, as empty boxes.
func trail(line []vg.Point) (boxes []vg.Rectangle) {
	const spacing = 4
	for i, from := range line[:len(line)-1] {
		way := line[i+1].Sub(from)
		steps := int(math.Hypot(way.X.Points(), way.Y.Points()) / spacing)
		for step := range steps {
			at := from.Add(way.Scale(vg.Length(step) / vg.Length(steps)))
			boxes = append(boxes, vg.Rectangle{Min: at, Max: at})
		}
	}
	return boxes
}

// placeLabel picks the box beside a point that stays on the canvas and covers the fewest taken boxes.
func placeLabel(at, size vg.Point, canvas draw.Canvas, taken []vg.Rectangle) (best vg.Rectangle) {
	right, left := markerRoom+1, -markerRoom-1-size.X
	above, below := markerRoom/2, -markerRoom/2-size.Y
	fewest := -1
	for _, offset := range []vg.Point{{X: right, Y: above}, {X: right, Y: below}, {X: left, Y: above}, {X: left, Y: below}} {
		box := vg.Rectangle{Min: at.Add(offset), Max: at.Add(offset).Add(size)}
		clashes := 0
		if !canvas.Contains(box.Min) || !canvas.Contains(box.Max) {
			clashes = len(taken) + 1
		}
		for _, other := range taken {
			if box.Min.X < other.Max.X && other.Min.X < box.Max.X && box.Min.Y < other.Max.Y && other.Min.Y < box.Max.Y {
				clashes++
			}
		}
		if fewest < 0 || clashes < fewest {
			best, fewest = box, clashes
		}
	}
	return best
}
