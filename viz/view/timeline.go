package view

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/sim/inspect"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

const (
	timelineWidth = 1080.0
	rowNames      = 130.0 // the width of their column
)

// lanes maps a timeline to pixels.
type lanes struct {
	inspect.Timeline
	top, height float64 // of the first row
}

func (l lanes) x(time float64) float64 {
	share := (time - l.Window.From) / (l.Window.To - l.Window.From)
	return margin + rowNames + (timelineWidth-rowNames)*min(max(share, 0), 1)
}

func (l lanes) y(row int) float64 { return l.top + (float64(row)+0.5)*l.height }

// Timeline draws a stretch of a run, whose times have a unit or "". It is for SimSim's own tools.
func Timeline(t inspect.Timeline, unit string) string {
	var kinds wire.View
	for _, span := range t.Spans {
		kinds.Nodes = append(kinds.Nodes, wire.ViewNode{Group: span.Kind.Name})
	}
	for _, arrow := range t.Arrows {
		if t.Heat == nil {
			kinds.Nodes = append(kinds.Nodes, wire.ViewNode{Group: arrow.Event.Kind.Name})
		}
	}
	c, colours := canvas{}, newColours(kinds)
	c.legend(colours, "", timelineWidth)
	l := lanes{Timeline: t, top: c.y + 22, height: min(max(300/float64(len(t.Rows)), 15), 40)}
	for row, name := range t.Rows {
		c.text(margin+rowNames-8, l.y(row), ` text-anchor="end"`, shorten(name, 17))
		c.add(`<rect x="%g" y="%.1f" width="%g" height="%.1f" fill="#f5f7fa"/>`, margin+rowNames, l.y(row)-l.height/2, timelineWidth-rowNames, l.height-1)
	}
	l.axis(&c, unit)
	if t.Heat != nil {
		l.heat(&c)
	}
	l.events(&c, colours, unit)
	c.advance(timelineWidth+2*margin, 22+l.height*float64(len(t.Rows)))
	return c.svg()
}

func (l lanes) axis(c *canvas, unit string) {
	const most = 8
	multiple := units.MultipleFor(l.Window.To, unit)
	from, to := l.Window.From/multiple.Size, l.Window.To/multiple.Size
	step := math.Pow10(int(math.Floor(math.Log10((to - from) / most))))
	for _, factor := range []float64{2, 2.5, 2} {
		if (to-from)/step > most {
			step *= factor
		}
	}
	for i := range most + 1 {
		if tick := (math.Ceil(from/step) + float64(i)) * step; tick <= to {
			x := l.x(tick * multiple.Size)
			c.text(x, l.top-12, ` text-anchor="middle" fill="`+muted+`"`, units.Grouped(fmt.Sprintf("%.13g", tick))+multiple.Suffix)
			c.add(`<path d="M%.1f %.1fv%.1f" stroke="%s"/>`, x, l.top-4, 4+l.height*float64(len(l.Rows)), rule)
		}
	}
}

func (l lanes) heat(c *canvas) {
	for row, digits := range l.Heat {
		column := (timelineWidth - rowNames) / float64(len(digits))
		for rest := digits; rest != ""; {
			level, at := rest[0]-'0', len(digits)-len(rest)
			rest = strings.TrimLeft(rest, rest[:1])
			c.add(`<rect x="%.2f" y="%.1f" width="%.2f" height="%.1f" fill="#16996a" opacity="%.1f" shape-rendering="crispEdges"/>`,
				margin+rowNames+float64(at)*column, l.y(row)-l.height/2, float64(len(digits)-len(rest)-at)*column, l.height-1, float64(level)/10)
		}
	}
}

func (l lanes) events(c *canvas, colours colours, unit string) {
	for _, span := range l.Spans {
		tip := fmt.Sprintf("%s: %s for event %d (%s)", span.LP.Name, units.Show(span.End-span.Start, unit), span.Event, span.Kind.Name)
		c.add(`<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" rx="2" fill="%s" opacity=".8"><title>%s</title></rect>`,
			l.x(span.Start), l.y(span.Row)-0.3*l.height, max(l.x(span.End)-l.x(span.Start)-0.6, 1), 0.6*l.height, colours.of[span.Kind.Name], escape(tip))
	}
	for _, arrow := range l.Arrows {
		e := arrow.Event
		if e.Number == 0 || arrow.Departure < l.Window.From && !arrow.Cause && !e.Timer {
			continue
		}
		from, to := point{l.x(arrow.Departure), l.y(arrow.FromRow)}, point{l.x(e.Time), l.y(arrow.ToRow)}
		colour := cmp.Or(colours.of[e.Kind.Name], ink)
		if arrow.Cause {
			c.add(`<path d="M%.1f %.1fL%sL%s" fill="none" stroke="%s" stroke-width="1.6"/>`, l.x(arrow.CauseTime), from.y, from, to, ink)
		} else if !e.Timer {
			c.add(`<path d="M%sL%s" stroke="%s"/>`, from, to, colour)
		}
		c.add(`<circle cx="%.1f" cy="%.1f" r="2.6" fill="%s"><title>%s</title></circle>`, to.x, to.y, colour, escape(fmt.Sprintf("event %d: %s", e.Number, e.Kind.Name)))
	}
}
