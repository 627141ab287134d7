// Package view draws a plugin's view of its model as SVG. A model's text is
// always escaped, and the result holds no script, style sheet or id, so it can
// stand alone or be placed in a page any number of times.
package view

import (
	"encoding/xml"
	"fmt"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/simsim-go/simsim/internal/sim/wire"
	"github.com/simsim-go/simsim/viz/internal/summary"
)

const (
	margin   = 16.0
	fontSize = 12.0
	noteLine = 16.0
	// glyph is the width of a digit in a wide font, as a share of the font's size.
	glyph = 0.63

	ink   = "#1f2937"
	muted = "#6b7280"
	rule  = "#d7dbe2"
	alert = "#dc2626"

	maxTableRows = 40
	maxCell      = 60 // characters
)

// SVG draws views one below the other: each one's title, legend, picture and tables.
func SVG(views ...wire.View) string { return Fitted(1240, 1000, views...) }

// Fitted is SVG with each picture, and what stands above it, shrunk to about that many pixels.
func Fitted(width, height float64, views ...wire.View) string {
	return fitted(width, height, newColours, views)
}

// Frames draws one view as it changes. The zero value serves. It is for SimSim's own tools.
type Frames struct{ colourOf map[string]string }

// Fitted is like the function, but a group keeps its colour while others come and go.
func (f *Frames) Fitted(width, height float64, v wire.View) string {
	return fitted(width, height, f.colours, []wire.View{v})
}

func fitted(width, height float64, colour func(wire.View) colours, views []wire.View) string {
	c := canvas{y: margin}
	for _, v := range views {
		top := c.y
		if v.Title != "" {
			c.heading(v.Title, 14)
		}
		colours := colour(v)
		noteHeight := noteLine * math.Ceil(widthOf(v.Note, fontSize)/min(max(width-2*margin, 200), 640))
		frame := point{max(width-2*margin, 200), max(height-2*margin-(c.y-top)-24-noteHeight, 120)}
		picture := newPicture(v, colours, frame)
		across := max(picture.width, min(frame.x, 640))
		c.legend(colours, v.Marks, across)
		c.note(v.Note, across)
		picture.draw(&c)
		for _, table := range v.Tables {
			c.table(table)
		}
	}
	return c.svg()
}

// WithUnits is SVG with the units of a run. It is for SimSim's own tools.
func WithUnits(legend *wire.Legend, views ...wire.View) string {
	worded := make([]wire.View, len(views))
	for i, v := range views {
		worded[i] = summary.View(v, legend)
	}
	return SVG(worded...)
}

func (c *canvas) svg() string {
	width, height := c.width+2*margin, c.y+margin/2
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%.0f" height="%.0f" viewBox="0 0 %.0f %.0f" `+
		`font-family="Helvetica, Arial, sans-serif" font-size="%g" fill="%s">`+"\n"+
		`<rect width="100%%" height="100%%" fill="#fff"/>`+"\n%s</svg>\n", width, height, width, height, fontSize, ink, c.String())
}

// canvas is the drawing so far, which grows downward.
type canvas struct {
	strings.Builder
	y, width float64
}

func (c *canvas) add(format string, args ...any) { fmt.Fprintf(c, format+"\n", args...) }

// advance makes room for what was just drawn.
func (c *canvas) advance(width, height float64) { c.width, c.y = max(c.width, width), c.y+height }

func (c *canvas) text(x, y float64, attributes, text string) {
	c.add(`<text x="%.1f" y="%.1f" dy=".35em"%s>%s</text>`, x, y, attributes, escape(text))
}

func (c *canvas) heading(text string, size float64) {
	c.text(margin, c.y+size/2, fmt.Sprintf(` font-size="%g" font-weight="600"`, size), text)
	c.advance(1.1*widthOf(text, size), size+10)
}

// note wraps a text.
func (c *canvas) note(text string, width float64) {
	for words := strings.Fields(text); len(words) > 0; {
		line := words[0]
		for words = words[1:]; len(words) > 0 && widthOf(line+" "+words[0], fontSize) <= width; words = words[1:] {
			line += " " + words[0]
		}
		c.text(margin, c.y+4, ` fill="`+muted+`"`, line)
		c.advance(widthOf(line, fontSize), noteLine)
	}
}

// legend names the colours, and the red ring if marks says what that means.
func (c *canvas) legend(colours colours, marks string, width float64) {
	const line, most = 18, 32
	var x float64
	if marks != "" {
		c.add(`<circle cx="%g" cy="%.1f" r="4.5" fill="none" stroke="%s" stroke-width="2"/>`, margin+5, c.y+7, alert)
		c.text(margin+14, c.y+7, ` fill="`+muted+`"`, shorten(marks, maxCell))
		x = widthOf(shorten(marks, maxCell), fontSize) + 28
	}
	for i, group := range colours.groups {
		label := shorten(group, maxCell)
		if i == most {
			label = fmt.Sprintf("and %d more", len(colours.groups)-most)
		}
		own := widthOf(label, fontSize) + 28
		if x > 0 && x+own > width {
			c.advance(x, line)
			x = 0
		}
		if i < most {
			c.add(`<rect x="%.1f" y="%.1f" width="10" height="10" rx="2" fill="%s"/>`, margin+x, c.y+2, colours.of[group])
		}
		c.text(margin+x+14, c.y+7, ` fill="`+muted+`"`, label)
		x += own
		if i == most {
			break
		}
	}
	if x > 0 {
		c.advance(x, line+6)
	}
}

func (c *canvas) table(t wire.Table) {
	const line, gap = 20, 18
	c.advance(0, 8)
	c.heading(t.Title, 13)
	rows := append([][]string{t.Columns}, t.Rows[:min(len(t.Rows), maxTableRows)]...)
	var widths []float64
	var total float64
	for _, row := range rows {
		for column, cell := range row {
			if column == len(widths) {
				widths = append(widths, 0)
			}
			growth := max(0, widthOf(shorten(cell, maxCell), fontSize)+gap-widths[column])
			widths[column], total = widths[column]+growth, total+growth
		}
	}
	for i, row := range rows {
		x, attributes := margin, ""
		if i == 0 {
			attributes = ` fill="` + muted + `"`
			c.add(`<path d="M%g %.1fh%.1f" stroke="%s"/>`, margin, c.y+line-2, total, rule)
		}
		for column, cell := range row {
			c.text(x, c.y+8, attributes, shorten(cell, maxCell))
			x += widths[column]
		}
		c.advance(total, line)
	}
	if hidden := len(t.Rows) - maxTableRows; hidden > 0 {
		c.text(margin, c.y+8, ` fill="`+muted+`"`, fmt.Sprintf("and %d more rows", hidden))
		c.advance(140, line)
	}
}

func widthOf(text string, size float64) float64 {
	return float64(utf8.RuneCountInString(text)) * size * glyph
}

func shorten(text string, most int) string {
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most-1]) + "…"
	}
	return text
}

func escape(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // a Builder never fails
	return out.String()
}
