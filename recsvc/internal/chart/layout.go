package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	margin vg.Length = 18
	gap    vg.Length = 8

	legendSwatch    vg.Length = 34
	legendRow       vg.Length = 20
	legendTextLimit vg.Length = 140
)

// draw lays the chart out: the heading on top, the legend to the right, and the plot in the rest.
func (c Chart) draw(canvas draw.Canvas) {
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Path())
	canvas = draw.Crop(canvas, margin, -margin, margin, -margin)
	canvas.Max.Y -= c.drawHeading(canvas)
	canvas.Max.X -= c.drawLegend(canvas)
	c.drawPlot(canvas)
}

func (c Chart) drawPlot(canvas draw.Canvas) {
	p := c.plot(canvas.Size())
	if c.SameScale {
		canvas = cropToScale(canvas, p)
	}
	p.Draw(canvas)
}

// cropToScale returns the middle part of the canvas on which the plot's axes have the same scale.
func cropToScale(canvas draw.Canvas, p *plot.Plot) draw.Canvas {
	size, spans := p.DataCanvas(canvas).Size(), vg.Point{X: vg.Length(p.X.Max - p.X.Min), Y: vg.Length(p.Y.Max - p.Y.Min)}
	spare := size.Sub(spans.Scale(min(size.X/spans.X, size.Y/spans.Y))).Scale(0.5)
	return draw.Crop(canvas, spare.X, -spare.X, spare.Y, -spare.Y)
}

// drawHeading draws the title and the note at the top left, and returns the height that they take.
func (c Chart) drawHeading(canvas draw.Canvas) (used vg.Length) {
	const maxLines, leading = 3, 1.35
	for _, part := range []struct {
		text string
		pen  pen
	}{{c.Title, newPen(16, ink)}, {c.Note, newPen(9.5, faintInk)}} {
		part.pen.YAlign = draw.YTop
		for _, line := range part.pen.wrap(part.text, canvas.Size().X, maxLines) {
			canvas.FillText(part.pen.Style, vg.Point{X: canvas.Min.X, Y: canvas.Max.Y - used}, line)
			used += part.pen.Font.Size * leading
		}
	}
	return used + gap
}

// drawLegend draws the legend at the top right, and returns the width that it takes.
func (c Chart) drawLegend(canvas draw.Canvas) (used vg.Length) {
	const maxLines = 2
	pen := newPen(10.5, ink)
	pen.YAlign = draw.YCenter
	names := make([][]string, len(c.Series))
	for i, series := range c.Series {
		names[i] = pen.wrap(series.Name, legendTextLimit, maxLines)
		for _, line := range names[i] {
			used = max(used, legendSwatch+gap+pen.Width(line))
		}
	}

	left, y := canvas.Max.X-used, canvas.Max.Y-legendRow/2
	for i, lines := range names {
		if len(lines) == 0 {
			continue
		}
		c.drawSwatch(canvas, i, vg.Point{X: left, Y: y})
		for _, line := range lines {
			canvas.FillText(pen.Style, vg.Point{X: left + legendSwatch + gap, Y: y + pen.lift()}, line)
			y -= pen.Font.Size
		}
		y -= legendRow - pen.Font.Size
	}
	if used == 0 {
		return 0
	}
	return used + margin
}

// drawSwatch draws a sample of a series, from its left end.
func (c Chart) drawSwatch(canvas draw.Canvas, series int, left vg.Point) {
	look := lookOf(series)
	if !c.Scatter {
		canvas.StrokeLine2(look.line, left.X, left.Y, left.X+legendSwatch, left.Y)
	}
	look.drawMarker(canvas, left.Add(vg.Point{X: legendSwatch / 2}))
}

// plot sets up the axes, the grid and the data for an area of the given size.
func (c Chart) plot(size vg.Point) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	gridLine := draw.LineStyle{Color: gridInk, Width: 0.6}
	p.Add(&plotter.Grid{Vertical: gridLine, Horizontal: gridLine}, marks{c})

	xs, ys := c.values()
	if c.LogX {
		p.X.Scale = plot.LogScale{}
		setAxis(&p.X, logTicks(slices.Min(xs), slices.Max(xs)), c.XPercent)
	} else {
		setAxis(&p.X, linearTicks(slices.Min(xs), slices.Max(xs)), c.XPercent)
	}
	setAxis(&p.Y, linearTicks(slices.Min(ys), slices.Max(ys)), c.YPercent)

	pen := newPen(11, ink)
	p.X.Label.Text, p.Y.Label.Text = pen.fit(c.XLabel, size.X), pen.fit(c.YLabel, size.Y)
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Label.TextStyle.Color = pen.Font, pen.Color
		axis.Label.Padding = gap
		axis.Tick.Label.Font, axis.Tick.Label.Color = sans(10), faintInk
		axis.Color, axis.Tick.Color = color.Transparent, color.Transparent
		axis.Tick.Length, axis.Padding = 0, gap/2
	}
	return p
}

// values lists what each axis must take in. Neither list is empty.
func (c Chart) values() (xs, ys []float64) {
	for _, series := range c.Series {
		for _, p := range series.Points {
			xs, ys = append(xs, p.X), append(ys, p.Y)
			if p.Radius > 0 && !c.LogX {
				xs, ys = append(xs, p.X-p.Radius, p.X+p.Radius), append(ys, p.Y-p.Radius, p.Y+p.Radius)
			}
			if p.hasInterval() {
				ys = append(ys, p.Low, p.High)
			}
		}
	}
	if len(xs) == 0 {
		return []float64{1}, []float64{0, 1}
	}
	if c.YFromZero {
		ys = append(ys, 0)
	}
	return xs, ys
}
