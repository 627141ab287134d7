package chart

import (
	"math"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Surface is a heat map's values as heights, seen from above the corner where both axes begin.
type Surface struct {
	Heat
	// ZLabel names the height.
	ZLabel string
}

// maxMeshLines is how many values of each axis a surface shows.
const maxMeshLines = 60

// projection maps shares of the three axes to the canvas. X runs to the right and
// back, and Y to the left and back.
type projection struct {
	origin, alongX, alongY vg.Point
	height                 vg.Length
}

func (p projection) at(x, y, z float64) vg.Point {
	return p.origin.Add(p.alongX.Scale(vg.Length(x))).Add(p.alongY.Scale(vg.Length(y))).Add(vg.Point{Y: p.height * vg.Length(z)})
}

func (s Surface) draw(canvas draw.Canvas) {
	canvas = s.head(canvas)
	if len(s.X) < 2 || len(s.Y) < 2 {
		return
	}
	shades := s.shading()
	canvas = draw.Crop(shades.bar(canvas), 62, -22, 22, 0)
	size := canvas.Size()
	view := projection{
		origin: vg.Point{X: canvas.Min.X + 0.42*size.X, Y: canvas.Min.Y},
		alongX: vg.Point{X: 0.58 * size.X, Y: 0.2 * size.Y}, alongY: vg.Point{X: -0.42 * size.X, Y: 0.26 * size.Y}, height: 0.54 * size.Y,
	}
	s.paintFrame(canvas, view, shades)
	columns, rows := evenly(len(s.X), maxMeshLines), evenly(len(s.Y), maxMeshLines)
	for j := len(rows) - 2; j >= 0; j-- { // from the back, so that nearer tiles hide farther ones
		for i := len(columns) - 2; i >= 0; i-- {
			var corners []vg.Point
			var mean float64
			for _, step := range [][2]int{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}} {
				x, y := columns[i+step[0]], rows[j+step[1]]
				value, _ := s.Cell(x, y)
				corners = append(corners, view.at(share(x, s.X), share(y, s.Y), shades.place(value)))
				if len(corners) <= 4 {
					mean += value / 4
				}
			}
			if finite(mean) {
				canvas.FillPolygon(shades.ramp.at(shades.share(mean)), corners)
				canvas.StrokeLines(draw.LineStyle{Color: ink, Width: 0.3}, corners)
			}
		}
	}
}

func share(i int, names []string) float64 { return float64(i) / float64(len(names)-1) }

// evenly picks at most so many of n indexes, the first and the last among them.
func evenly(n, most int) []int {
	picked := make([]int, min(n, most))
	for i := 1; i < len(picked); i++ {
		picked[i] = i * (n - 1) / (len(picked) - 1)
	}
	return picked
}

// paintFrame draws the floor, the two back walls, and the three axes.
func (s Surface) paintFrame(c draw.Canvas, view projection, shades shading) {
	const mostTicks, offset = 6, 6
	faint, edge := draw.LineStyle{Color: rule, Width: 0.6}, draw.LineStyle{Color: muted, Width: 0.6}
	for _, tick := range shades.ticks(5) {
		z := shades.place(tick.Value)
		c.StrokeLines(faint, []vg.Point{view.at(0, 1, z), view.at(1, 1, z), view.at(1, 0, z)})
		c.FillText(style(9, text.XRight, text.YCenter), view.at(0, 1, z).Add(vg.Point{X: -offset, Y: rise + 3}), tick.Label)
	}
	xNames, yNames := shortNumbers(s.X), shortNumbers(s.Y)
	for x := 0; x < len(s.X); x += 1 + (len(s.X)-1)/mostTicks {
		at := share(x, s.X)
		c.StrokeLines(faint, []vg.Point{view.at(at, 0, 0), view.at(at, 1, 0), view.at(at, 1, 1)})
		c.FillText(style(9, text.XLeft, text.YTop), view.at(at, 0, 0).Add(vg.Point{X: 3, Y: -2}), fit(xNames[x], 9, 50))
	}
	for y := 0; y < len(s.Y); y += 1 + (len(s.Y)-1)/mostTicks {
		at := share(y, s.Y)
		c.StrokeLines(faint, []vg.Point{view.at(0, at, 0), view.at(1, at, 0), view.at(1, at, 1)})
		c.FillText(style(9, text.XRight, text.YTop), view.at(0, at, 0).Add(vg.Point{X: -3, Y: -2}), fit(yNames[y], 9, 60))
	}
	c.StrokeLines(edge, []vg.Point{view.at(0, 1, 1), view.at(0, 1, 0), view.at(0, 0, 0), view.at(1, 0, 0)})
	label := func(name string, at vg.Point, rotation float64, room vg.Length) {
		slanted := style(textSize, text.XCenter, text.YCenter)
		slanted.Rotation = rotation
		c.FillText(slanted, at, fit(name, textSize, room))
	}
	slope := func(along vg.Point) float64 { return math.Atan(float64(along.Y / along.X)) }
	label(s.XLabel, view.at(0.5, 0, 0).Add(vg.Point{X: 16, Y: -26}), slope(view.alongX), view.alongX.X)
	label(s.YLabel, view.at(0, 0.5, 0).Add(vg.Point{X: -22, Y: -26}), slope(view.alongY), -view.alongY.X)
	label(s.ZLabel, view.at(0, 1, 0.5).Add(vg.Point{X: -54}), math.Pi/2, view.height)
}
