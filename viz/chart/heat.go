package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Heat is a heat map, with the numbers in the cells where they fit.
type Heat struct {
	Caption
	Grid
	// Cell is the value at two indexes of X and Y, or NaN. An unsure one stands in brackets.
	Cell func(x, y int) (value float64, unsure bool)
	// Starred, if not nil, marks the cells that need a caution.
	Starred func(x, y int) bool
	// Log spaces the colours by factors, if all values are above 0.
	Log bool
	// Span has values that the colour scale must reach, so that several maps can share one.
	Span []float64
	// Centre, if not nil, is the value that is white, with orange below and blue above.
	Centre *float64
	// Boundary, if not nil, is a surface along whose zero a line is drawn.
	Boundary func(x, y int) float64
}

func (h Heat) values() (values extent) {
	values.add(h.Span...)
	for y := range h.Y {
		for x := range h.X {
			value, _ := h.Cell(x, y)
			values.add(value)
		}
	}
	return values
}

func (h Heat) shading() shading {
	values := h.values()
	if h.Centre == nil {
		return shading{values.widened(), viridis, nil, h.Log && values.widened().low > 0}
	}
	values.add(*h.Centre)
	return shading{values.widened(), orangeToBlue, h.Centre, h.Log && values.widened().low > 0}
}

func (h Heat) draw(canvas draw.Canvas) {
	canvas = h.head(canvas)
	values, shades := h.values(), h.shading()
	few, most := len(h.X)*len(h.Y) <= 1000, 3
	if size := max(math.Abs(values.low), math.Abs(values.high)); (size >= 1e3 && size < 1e4) || values.high-values.low < size/10 {
		most = 4
	}
	h.drawCells(shades.bar(canvas), func(x, y int) cell {
		value, unsure := h.Cell(x, y)
		if !finite(value) {
			return cell{colour: white}
		}
		var star string
		if h.Starred != nil && h.Starred(x, y) {
			star = "*"
		}
		shown := cell{colour: shades.ramp.at(shades.share(value))}
		for digits := most; digits >= 2 && few; digits-- {
			label := brief(value, digits)
			if unsure {
				label = "(" + label + ")"
			}
			shown.texts = append(shown.texts, label+star)
		}
		if few {
			shown.texts = append(shown.texts, star)
		}
		return shown
	}, h.paintBoundary)
}

func (h Heat) paintBoundary(c draw.Canvas, centre func(x, y float64) vg.Point) []vg.Point {
	if h.Boundary == nil {
		return nil
	}
	var lines [][]vg.Point
	for _, s := range zeroLine(len(h.X), len(h.Y), h.Boundary) {
		lines = append(lines, []vg.Point{centre(s[0].x, s[0].y), centre(s[1].x, s[1].y)})
	}
	c.StrokeLines(draw.LineStyle{Color: ink, Width: 1.6}, lines...)
	return slices.Concat(lines...)
}

type spot struct{ x, y float64 }

// zeroLine is marching squares: the segments that part values above 0 from the
// rest, by linear interpolation between the cells' centres. The outer cells'
// values hold up to the map's edge.
func zeroLine(columns, rows int, value func(x, y int) float64) (segments [][2]spot) {
	corner := func(x, y int) (spot, float64) {
		at := spot{min(max(float64(x), -0.5), float64(columns)-0.5), min(max(float64(y), -0.5), float64(rows)-0.5)}
		return at, value(min(max(x, 0), columns-1), min(max(y, 0), rows-1))
	}
	round := [5][2]int{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}}
	for y := -1; y < rows; y++ {
		for x := -1; x < columns; x++ {
			var crossings []spot
			var sum float64
			for side := range 4 {
				from, a := corner(x+round[side][0], y+round[side][1])
				to, b := corner(x+round[side+1][0], y+round[side+1][1])
				sum += a
				if (a > 0) != (b > 0) {
					share := a / (a - b)
					crossings = append(crossings, spot{from.x + share*(to.x-from.x), from.y + share*(to.y-from.y)})
				}
			}
			if _, first := corner(x, y); len(crossings) == 4 && (sum > 0) != (first > 0) { // a saddle, which cuts the first corner off
				crossings = append(crossings[1:], crossings[0])
			}
			for i := 0; i+1 < len(crossings) && finite(sum); i += 2 {
				segments = append(segments, [2]spot{crossings[i], crossings[i+1]})
			}
		}
	}
	return segments
}

// shading maps values to a ramp.
type shading struct {
	extent
	ramp   ramp
	centre *float64
	log    bool
}

// place is how far up the scale a value lies, from 0 to 1.
func (s shading) place(value float64) float64 {
	if s.log {
		return (math.Log(value) - math.Log(s.low)) / (math.Log(s.high) - math.Log(s.low))
	}
	return (value - s.low) / (s.high - s.low)
}

// share is the place on the ramp. Each side of a centre has its own scale, so that
// a small loss shows beside a large gain.
func (s shading) share(value float64) float64 { return s.shareAt(s.place(value)) }

func (s shading) shareAt(place float64) float64 {
	if s.centre == nil {
		return place
	}
	centre := s.place(*s.centre)
	switch {
	case place > centre:
		return 0.5 + (place-centre)/(1-centre)/2
	case place < centre:
		return 0.5 - (centre-place)/centre/2
	}
	return 0.5
}

func (s shading) ticks(about int) plot.ConstantTicks {
	ticks := roundTicks(s.low, s.high, about)
	if s.log {
		ticks = logTicks(s.low, s.high)
	}
	if len(ticks) == 0 {
		return plot.ConstantTicks{{Value: s.low, Label: brief(s.low, 4)}}
	}
	return ticks
}

// bar draws the scale at the right of a canvas, and returns the rest of it.
func (s shading) bar(canvas draw.Canvas) draw.Canvas {
	const thickness, gap, steps, axisHeight = 12, 14, 64, 32
	ticks, label := s.ticks(7), style(9, text.XLeft, text.YCenter)
	var room vg.Length
	for _, tick := range ticks {
		room = max(room, label.Width(tick.Label)+5)
	}
	left, bottom := canvas.Max.X-room-thickness, canvas.Min.Y+axisHeight
	level := func(share float64) vg.Length { return bottom + vg.Length(math.Min(share, 1))*(canvas.Max.Y-bottom) }
	for i := range steps {
		share := float64(i) / steps
		band := vg.Rectangle{Min: vg.Point{X: left, Y: level(share)}, Max: vg.Point{X: left + thickness, Y: level(share + 1.5/steps)}}
		fill(canvas, band, s.ramp.at(s.shareAt(share+0.5/steps)))
	}
	for _, tick := range ticks {
		y := level(s.place(tick.Value))
		canvas.StrokeLine2(draw.LineStyle{Color: muted, Width: 0.5}, left+thickness, y, left+thickness+3, y)
		canvas.FillText(label, vg.Point{X: left + thickness + 5, Y: y + rise}, tick.Label)
	}
	return draw.Crop(canvas, 0, -room-thickness-gap, 0, 0)
}
