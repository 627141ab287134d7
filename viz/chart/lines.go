package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Lines is a line plot with error bars.
type Lines struct {
	Caption
	XLabel, YLabel string
	// Legend heads the lines' labels.
	Legend string
	Lines  []Line
	// XNames, if given, stand at X = 0, 1, 2 and so on, in place of numbers.
	XNames []string
	// LogX and LogY hold only if all those numbers are above 0.
	LogX, LogY bool
	// Scatter leaves the points unjoined.
	Scatter bool
	// Levels are dashed across the plot.
	Levels []Level
	// Covers are further Ys that the scale must hold.
	Covers []float64
}

// Line is points under a label. A Y of NaN leaves a gap.
type Line struct {
	Label string
	X, Y  []float64
	// Low and High, if given, are the ends of the error bars; NaN where there is none.
	// They have no part in the scale, and end at its edge.
	Low, High []float64
	// Ringed, if given, marks the points that need a caution.
	Ringed []bool
}

// Level is a Y to judge the lines by.
type Level struct {
	Y     float64
	Label string
}

// crowded is the number of points above which a line has a band in place of bars and marks.
// Among several lines, half as many are enough.
const crowded = 40

var marks = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.CrossGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}}

func pen(i int) (draw.LineStyle, draw.GlyphStyle) {
	const strong = 7 // the eighth colour is too pale for a line
	line := draw.LineStyle{Color: category(i % strong), Width: 1.4}
	if i >= strong {
		line.Dashes = []vg.Length{4, 2}
	}
	return line, draw.GlyphStyle{Color: line.Color, Radius: 2.6, Shape: marks[i%len(marks)]}
}

func (l Lines) draw(canvas draw.Canvas) {
	canvas = l.head(canvas)
	var labels []string
	var xs, ys extent
	for _, line := range l.Lines {
		labels = append(labels, line.Label)
		xs.add(line.X...)
		ys.add(line.Y...)
	}
	ys.add(l.Covers...)
	for _, level := range l.Levels {
		ys.add(level.Y)
	}
	if slices.ContainsFunc(labels, func(label string) bool { return label != "" }) {
		canvas = legend(canvas, l.Legend, labels, func(i int, c draw.Canvas, centre vg.Point) {
			line, mark := pen(i)
			if !l.Scatter {
				c.StrokeLine2(line, centre.X-9, centre.Y, centre.X+9, centre.Y)
			}
			c.DrawGlyphNoClip(mark, centre)
		})
	}
	canvas = labelAxes(canvas, l.XLabel, l.YLabel)
	p := newPlot("", "")
	scale(&p.Y, ys, l.LogY, 0.08)
	scale(&p.X, xs, l.LogX && l.XNames == nil, 0.04)
	if len(l.XNames) > 0 {
		nameTicks(&p.X, l.XNames, canvas.Size().X-50, true)
	}
	p.Add(painter(l.paint))
	p.Draw(canvas)
}

// labelAxes draws the labels, and returns the rest of the canvas. The plot package
// would take room for them from the far end of a log scale.
func labelAxes(canvas draw.Canvas, xLabel, yLabel string) draw.Canvas {
	const room, tickRoom = textSize + 7, 16
	rest := draw.Crop(canvas, room, 0, room, 0)
	middle := rest.Center()
	canvas.FillText(style(textSize, text.XCenter, text.YBottom), vg.Point{X: middle.X + tickRoom, Y: canvas.Min.Y}, fit(xLabel, textSize, 0.7*width))
	upright := style(textSize, text.XCenter, text.YTop)
	upright.Rotation = math.Pi / 2
	canvas.FillText(upright, vg.Point{X: canvas.Min.X, Y: middle.Y + tickRoom/2}, fit(yLabel, textSize, 0.75*height))
	return rest
}

// scale pads the extent by a share of it, but no further than a mark needs across 0.
func scale(axis *plot.Axis, e extent, log bool, padding float64) {
	e = e.widened()
	if log && e.low > 0 {
		room := math.Exp(padding * (math.Log(e.high) - math.Log(e.low)))
		axis.Min = e.low / room
		axis.Max = min(e.high*room, math.MaxFloat64)
		axis.Scale = plot.LogScale{}
		axis.Tick.Marker = logTicks(axis.Min, axis.Max)
		return
	}
	axis.Min, axis.Max = e.low-padding*(e.high-e.low), e.high+padding*(e.high-e.low)
	if e.low >= 0 {
		axis.Min = max(axis.Min, -0.02*(e.high-e.low))
	}
	axis.Tick.Marker = roundTicks(axis.Min, axis.Max, 6)
}

func (l Lines) paint(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	place := func(x, y float64) vg.Point {
		return vg.Point{X: toX(min(max(x, p.X.Min), p.X.Max)), Y: toY(min(max(y, p.Y.Min), p.Y.Max))}
	}
	for _, tick := range p.Y.Tick.Marker.Ticks(p.Y.Min, p.Y.Max) {
		c.StrokeLine2(draw.LineStyle{Color: rule, Width: 0.6}, c.Min.X, toY(tick.Value), c.Max.X, toY(tick.Value))
	}
	for _, level := range l.Levels {
		at := place(p.X.Max, level.Y)
		c.StrokeLine2(draw.LineStyle{Color: ink, Width: 1, Dashes: []vg.Length{5, 3}}, c.Min.X, at.Y, at.X, at.Y)
		c.FillText(style(smallSize, text.XRight, text.YBottom), at.Add(vg.Point{X: -2, Y: 3}), fit(level.Label, smallSize, c.Size().X/2))
	}
	for i, line := range l.Lines { // below all lines
		stroke, _ := pen(i)
		colour := stroke.Color.(color.RGBA)
		line.paintIntervals(c, place, color.NRGBA{colour.R, colour.G, colour.B, uint8(max(20, 50-4*(len(l.Lines)-1)))}, l.isDense(line))
	}
	for i, line := range l.Lines {
		stroke, mark := pen(i)
		dense := l.isDense(line)
		if len(line.X) > 10*crowded {
			mark.Radius = 1.2
		}
		for _, stretch := range stretches(len(line.X), func(k int) bool { return finite(line.X[k] + line.Y[k]) }) {
			var points []vg.Point
			for k := stretch[0]; k < stretch[1]; k++ {
				points = append(points, place(line.X[k], line.Y[k]))
			}
			if !l.Scatter && len(points) > 1 {
				c.StrokeLines(stroke, points)
			}
			for k := 0; k < len(points) && (!dense || len(points) == 1); k++ {
				c.DrawGlyphNoClip(mark, points[k])
			}
		}
		for k, ringed := range line.Ringed {
			if ringed && finite(line.X[k]+line.Y[k]) {
				c.DrawGlyphNoClip(draw.GlyphStyle{Color: ink, Radius: 6, Shape: draw.RingGlyph{}}, place(line.X[k], line.Y[k]))
			}
		}
	}
}

func (l Lines) isDense(line Line) bool {
	return !l.Scatter && (len(line.X) > crowded || (len(line.X) > crowded/2 && len(l.Lines) > 3))
}

// paintIntervals draws a band in a tint, or bars in its full colour.
func (line Line) paintIntervals(c draw.Canvas, place func(x, y float64) vg.Point, tint color.NRGBA, asBand bool) {
	colour := color.RGBA{tint.R, tint.G, tint.B, 255}
	const serif = 2.5
	wide := func(k int) bool {
		return finite(line.X[k]+line.Low[k]+line.High[k]) && (asBand || line.Low[k] < line.High[k])
	}
	for _, stretch := range stretches(min(len(line.X), len(line.Low), len(line.High)), wide) {
		var lows, highs []vg.Point
		for k := stretch[0]; k < stretch[1]; k++ {
			low, high := place(line.X[k], line.Low[k]), place(line.X[k], line.High[k])
			lows, highs = append(lows, low), append(highs, high)
			if asBand {
				continue
			}
			bar := [][]vg.Point{{low, high}}
			for _, end := range []vg.Point{low, high} {
				if end.Y > c.Min.Y+0.01 && end.Y < c.Max.Y-0.01 { // a bar that goes on beyond the edge has no serif
					bar = append(bar, []vg.Point{{X: end.X - serif, Y: end.Y}, {X: end.X + serif, Y: end.Y}})
				}
			}
			c.StrokeLines(draw.LineStyle{Color: colour, Width: 0.8}, bar...)
		}
		if asBand {
			slices.Reverse(highs)
			c.FillPolygon(tint, append(lows, highs...))
		}
	}
}

// stretches lists the unbroken ranges [from, to) below n in which holds is true.
func stretches(n int, holds func(int) bool) (found [][2]int) {
	for k := range n {
		switch last := len(found) - 1; {
		case !holds(k):
		case last >= 0 && found[last][1] == k:
			found[last][1]++
		default:
			found = append(found, [2]int{k, k + 1})
		}
	}
	return found
}
