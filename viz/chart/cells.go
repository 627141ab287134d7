package chart

import (
	"image"
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Grid is the axes of a map. Cells are of one size, whatever their values.
type Grid struct {
	XLabel, YLabel string
	// X names the columns from left to right, and Y the rows from the bottom up.
	X, Y []string
}

// cell is how a map shows one place. Of its texts, the first that fits in all cells is used.
type cell struct {
	colour color.RGBA
	texts  []string
}

// drawCells draws a map, and lets over add lines below the cells' text and say where they pass.
func (g Grid) drawCells(canvas draw.Canvas, at func(x, y int) cell, over func(c draw.Canvas, centre func(x, y float64) vg.Point) []vg.Point) {
	if len(g.X) == 0 || len(g.Y) == 0 {
		return
	}
	p := newPlot(g.XLabel, g.YLabel)
	nameTicks(&p.X, g.X, canvas.Size().X-50, true)
	nameTicks(&p.Y, g.Y, canvas.Size().Y-40, false)
	p.Add(painter(func(c draw.Canvas, p *plot.Plot) {
		toX, toY := p.Transforms(&c)
		centre := func(x, y float64) vg.Point { return vg.Point{X: toX(x), Y: toY(y)} }
		g.paintGround(c, at, centre)
		var crossed []vg.Point
		if over != nil {
			crossed = over(c, centre)
		}
		g.paintTexts(c, at, centre, crossed)
	}))
	p.Draw(canvas)
}

func (g Grid) paintGround(c draw.Canvas, at func(x, y int) cell, centre func(x, y float64) vg.Point) {
	const mostShapes, pixels = 2500, 600
	if len(g.X)*len(g.Y) > mostShapes { // a picture is then far smaller than the shapes
		picture := image.NewRGBA(image.Rect(0, 0, pixels, pixels))
		for row := range pixels {
			y, line := row*len(g.Y)/pixels, picture.Pix[(pixels-1-row)*picture.Stride:][:picture.Stride]
			if row > 0 && y == (row-1)*len(g.Y)/pixels {
				copy(line, picture.Pix[(pixels-row)*picture.Stride:])
				continue
			}
			var colour color.RGBA
			for column := range pixels {
				if x := column * len(g.X) / pixels; column == 0 || x != (column-1)*len(g.X)/pixels {
					colour = at(x, y).colour
				}
				picture.SetRGBA(column, pixels-1-row, colour)
			}
		}
		c.DrawImage(c.Rectangle, picture)
		return
	}
	for y := range g.Y {
		for x := range g.X {
			// Each reaches under the next, so that no seam shows.
			far := centre(float64(x)+0.5, float64(y)+0.5).Add(vg.Point{X: 0.7, Y: 0.7})
			far.X, far.Y = min(far.X, c.Max.X), min(far.Y, c.Max.Y)
			fill(c, vg.Rectangle{Min: centre(float64(x)-0.5, float64(y)-0.5), Max: far}, at(x, y).colour)
		}
	}
}

func (g Grid) paintTexts(c draw.Canvas, at func(x, y int) cell, centre func(x, y float64) vg.Point, crossed []vg.Point) {
	room := centre(1, 1).Sub(centre(0, 0))
	if room.X < 14 || room.Y < 11 {
		return
	}
	s := style(smallSize, text.XCenter, text.YCenter)
	if room.X < 40 {
		s.Font.Size = 7.5
	}
	choice := 0
	for y := range g.Y {
		for x := range g.X {
			for texts := at(x, y).texts; choice < len(texts) && s.Width(texts[choice]) > room.X-2; {
				choice++
			}
		}
	}
	for y := range g.Y {
		for x := range g.X {
			if shown := at(x, y); choice < len(shown.texts) {
				middle, label := centre(float64(x), float64(y)), shown.texts[choice]
				if slices.ContainsFunc(crossed, func(p vg.Point) bool { d := p.Sub(middle); return max(d.X, -d.X) <= room.X && max(d.Y, -d.Y) <= room.Y }) {
					corner := vg.Point{X: s.Width(label)/2 + 0.5, Y: s.Font.Size / 2}
					fill(c, vg.Rectangle{Min: middle.Sub(corner), Max: middle.Add(corner)}, shown.colour)
				}
				s.Color = legibleOn(shown.colour)
				c.FillText(s, middle.Add(vg.Point{Y: rise}), label)
			}
		}
	}
}

// Regions is a map of which kind holds in each cell.
type Regions struct {
	Caption
	Grid
	// Legend heads the kinds.
	Legend string
	Kinds  []string
	// Grey names a kind that should stand back.
	Grey string
	// Cell gives an index of Kinds, or -1 for none. An unsure cell is pale, with a question mark.
	Cell func(x, y int) (kind int, unsure bool)
}

func (r Regions) colour(kind int) color.RGBA {
	if r.Kinds[kind] == r.Grey {
		return hex(0xd1d5db)
	}
	return category(kind)
}

func (r Regions) draw(canvas draw.Canvas) {
	canvas = legend(r.head(canvas), r.Legend, r.Kinds, func(i int, c draw.Canvas, centre vg.Point) {
		corner := vg.Point{X: 9, Y: 5}
		fill(c, vg.Rectangle{Min: centre.Sub(corner), Max: centre.Add(corner)}, r.colour(i))
	})
	var cells [][2]cell
	for i, kind := range r.Kinds {
		var sure, unsure cell
		for _, room := range []vg.Length{150, 80, 60, 45, 32} {
			name := fit(kind, smallSize, room)
			sure.texts, unsure.texts = append(sure.texts, name), append(unsure.texts, name+"?")
		}
		sure.texts, unsure.texts = append(sure.texts, ""), append(unsure.texts, "?")
		pale := func(channel uint8) uint8 { return channel/2 + 128 }
		sure.colour = r.colour(i)
		unsure.colour = color.RGBA{pale(sure.colour.R), pale(sure.colour.G), pale(sure.colour.B), 255}
		cells = append(cells, [2]cell{sure, unsure})
	}
	r.drawCells(canvas, func(x, y int) cell {
		switch kind, unsure := r.Cell(x, y); {
		case kind < 0:
			return cell{colour: white}
		case unsure:
			return cells[kind][1]
		default:
			return cells[kind][0]
		}
	}, nil)
}
