// Package chart draws line plots and heat maps as SVG and PNG, in colours that
// people with any common colour blindness can tell apart. All text stays text.
package chart

import (
	"fmt"
	"image/png"
	"io"
	"path/filepath"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/simsim-go/simsim/internal/base/outdir"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/host/terminal"
)

// Sizes in points.
const (
	width, height = 560, 370
	margin        = 10
	textSize      = 10
	smallSize     = 8.5
	lineHeight    = 14
	rise          = 1.2 // of centred text, whose box has room below the line
	pixelsPerInch = 132
)

// Chart is a [Lines], a [Heat], a [Surface] or a [Regions].
type Chart interface{ draw(draw.Canvas) }

// Caption is the text round a chart.
type Caption struct {
	Title string
	// Note is in smaller type below the title. A newline in it starts another line.
	Note string
}

// SVG draws a chart as an element that can stand alone or within a page.
func SVG(c Chart) []byte {
	canvas := &measuredSVG{Canvas: vgsvg.New(width, height)}
	render(c, canvas)
	var out strings.Builder
	_, _ = canvas.WriteTo(&out) // a Builder never fails
	_, svg, _ := strings.Cut(out.String(), "<svg")
	parts := strings.SplitAfter(forBrowsers.Replace(svg), "<text ")
	for i, length := range canvas.lengths {
		parts[i] += length
	}
	return []byte("<svg" + strings.Join(parts, ""))
}

// measuredSVG notes the width of each text as an attribute. A browser that lacks
// our font then keeps its own, wider one within the room that the layout gave.
type measuredSVG struct {
	*vgsvg.Canvas
	lengths []string
}

func (c *measuredSVG) FillString(face font.Face, at vg.Point, label string) {
	const afterCyrillic = 0x530 // our font cannot measure most other scripts
	var length string
	if !strings.ContainsFunc(label, func(r rune) bool { return r >= afterCyrillic && unicode.IsLetter(r) }) {
		length = fmt.Sprintf(`textLength="%.1f" lengthAdjust="spacingAndGlyphs" `, face.Width(label))
	}
	c.lengths = append(c.lengths, length)
	c.Canvas.FillString(face, at, label)
}

// forBrowsers adds fonts of the same widths, and lets a picture fill its frame.
// Escaped text holds neither pattern.
var forBrowsers = strings.NewReplacer(
	`style="font-family:Liberation Sans`, `style="font-family:Liberation Sans,Arial,Helvetica,sans-serif`,
	"<image ", `<image preserveAspectRatio="none" `)

// WritePNG draws a chart as a picture.
func WritePNG(w io.Writer, c Chart) error {
	canvas := vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(pixelsPerInch))
	render(c, canvas)
	return (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(w, canvas.Image())
}

// Save writes a chart in the format that the path ends in: .svg or .png.
func Save(path string, c Chart) error {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".svg":
		return outdir.Replace(path, outdir.Bytes(SVG(c)))
	case ".png":
		return outdir.Replace(path, func(w io.Writer) error { return WritePNG(w, c) })
	}
	return input.Errorf("a plot's file must end in .svg or .png, and %s does not", input.Quote(path))
}

func render(c Chart, canvas vg.CanvasSizer) {
	whole := draw.New(canvas)
	fill(whole, whole.Rectangle, white)
	c.draw(draw.Crop(whole, margin, -margin, margin, -margin))
}

func style(size vg.Length, x text.XAlignment, y text.YAlignment) text.Style {
	return text.Style{Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, XAlign: x, YAlign: y, Handler: plot.DefaultTextHandler}
}

// fit cleans a user's text, and cuts its middle out until it is no wider than room.
func fit(label string, size, room vg.Length) string {
	label = strings.NewReplacer("\ufffe", "\ufffd", "\uffff", "\ufffd").Replace(terminal.Clean(label)) // XML has neither
	s, runes := style(size, 0, 0), []rune(label)
	for kept := min(len(runes), 400); kept > 2 && (len(label) > 2000 || s.Width(label) > room); {
		kept -= 1 + kept/16
		label = string(runes[:kept/2]) + "…" + string(runes[len(runes)-(kept+1)/2:])
	}
	return label
}

// head draws the caption, and returns the canvas below it.
func (c Caption) head(canvas draw.Canvas) draw.Canvas {
	for i, line := range append([]string{c.Title}, strings.SplitN(c.Note, "\n", 2)...) {
		if line == "" {
			continue
		}
		s := style([]vg.Length{13, smallSize}[min(i, 1)], text.XLeft, text.YTop)
		if i > 0 {
			s.Color = muted
		}
		canvas.FillText(s, vg.Point{X: canvas.Min.X, Y: canvas.Max.Y}, fit(line, s.Font.Size, canvas.Size().X))
		canvas.Max.Y -= s.Font.Size + 5
	}
	canvas.Max.Y -= 6
	return canvas
}

func newPlot(xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.X.Label.Text, p.Y.Label.Text = fit(xLabel, textSize, 0.7*width), fit(yLabel, textSize, 0.75*height)
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Label.TextStyle.Color = style(textSize, 0, 0).Font, ink
		axis.Tick.Label.Font, axis.Tick.Label.Color = style(9, 0, 0).Font, ink
		axis.Color, axis.Tick.Color, axis.Tick.Length, axis.Padding, axis.Label.Padding = muted, muted, 4, 0, 5
	}
	return p
}

// painter is a plot.Plotter.
type painter func(draw.Canvas, *plot.Plot)

func (paint painter) Plot(c draw.Canvas, p *plot.Plot) { paint(c, p) }

// legend draws entries at the right of a canvas, and returns the rest of it.
func legend(canvas draw.Canvas, title string, labels []string, key func(i int, c draw.Canvas, centre vg.Point)) draw.Canvas {
	const widest, keyWidth, gap, most = 150, 24, 14, 18
	if len(labels) > most {
		labels = append(labels[:most-1:most-1], fmt.Sprintf("and %d more", len(labels)-most+1))
	}
	s := style(9, text.XLeft, text.YCenter)
	title = fit(title, 9, widest)
	room, shown := s.Width(title), make([]string, len(labels))
	for i, label := range labels {
		shown[i] = fit(label, 9, widest-keyWidth)
		room = max(room, keyWidth+s.Width(shown[i]))
	}
	at := vg.Point{X: canvas.Max.X - room, Y: canvas.Max.Y - lineHeight/2}
	if title != "" {
		canvas.FillText(s, at, title)
		at.Y -= lineHeight + 2
	}
	for i, label := range shown {
		if i < most-1 {
			key(i, canvas, vg.Point{X: at.X + 9, Y: at.Y})
		}
		canvas.FillText(s, vg.Point{X: at.X + keyWidth, Y: at.Y + rise}, label)
		at.Y -= lineHeight
	}
	return draw.Crop(canvas, 0, -room-gap, 0, 0)
}
