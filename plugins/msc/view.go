package msc

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/simsim-go/simsim/sdk"
)

const (
	rowsInView = 24
	maxViews   = 32
	// The distances between lifelines and between rows, and the bar of the longest stay.
	lifelineGap, rowGap, longestBar = 1.2, 0.6, 1.8
	// columnGap is that between the two columns of numbers.
	columnGap = 1.4
)

// draw shows each flow's messages with their mean waiting and service times at
// the receiver, as numbers and as bars.
func (g *figures) draw() (views []sdk.View) {
	for _, f := range g.flows {
		if len(f.visits) == 0 {
			views = append(views, sdk.View{Title: f.chart.Name + ": no messages"})
		}
		longest := 0.0
		for i := range f.visits {
			longest = max(longest, g.visits[&f.visits[i]].response)
		}
		for first := 0; first < len(f.visits) && len(views) < maxViews; first += rowsInView {
			last := min(first+rowsInView, len(f.visits))
			view := g.page(f.visits[first:last], longestBar/longest)
			view.Title = f.chart.Name + ": the mean times of each message"
			view.Nodes = append(view.Nodes,
				sdk.ViewNode{X: 0.3, Y: -0.8, Shape: "text", Label: "mean response"},
				sdk.ViewNode{X: 2.1, Y: -0.8, Shape: "text", Label: brief(g.charts[f.chart].value()), Unit: "time"})
			if len(f.visits) > rowsInView {
				view.Title += fmt.Sprintf(" (messages %d to %d of %d)", first+1, last, len(f.visits))
			}
			views = append(views, view)
		}
	}
	return views
}

// sketch is a view under construction.
type sketch struct{ sdk.View }

func (s *sketch) add(node sdk.ViewNode) int {
	s.Nodes = append(s.Nodes, node)
	return len(s.Nodes) - 1
}

// anchor is a place for a line to end at, with nothing to see.
func (s *sketch) anchor(x, y float64) int { return s.add(sdk.ViewNode{X: x, Y: y, Shape: "text"}) }

func (g *figures) page(visits []visit, scale float64) sdk.View {
	var lifelines []sdk.LP
	for i := range visits {
		lifelines = append(lifelines, visits[i].from, visits[i].to)
	}
	slices.Sort(lifelines)
	lifelines = slices.Compact(lifelines)
	x := func(lp sdk.LP) float64 { return lifelineGap * float64(slices.Index(lifelines, lp)) }
	var s sketch
	narrowest := g.bottleneck()
	for _, lp := range lifelines {
		e := g.entities[lp]
		box := sdk.ViewNode{X: x(lp), Shape: "box", Label: cmp.Or(e.Label, e.Name), Detail: "on " + e.resource.Name}
		if narrowest != nil && slices.ContainsFunc(visits, func(v visit) bool { return v.to == lp && v.station == narrowest }) {
			box.Group = "bottleneck"
		}
		top := s.add(box)
		s.Edges = append(s.Edges, sdk.ViewEdge{From: top, To: s.anchor(x(lp), rowGap*float64(len(visits)+1))})
	}
	right := lifelineGap*float64(len(lifelines)-1) + 1.2
	for i, heading := range []string{"waiting", "service"} {
		s.add(sdk.ViewNode{X: right + columnGap*float64(i), Shape: "text", Label: heading})
	}
	for i := range visits {
		v, y := &visits[i], rowGap*float64(i+1)+0.2
		from, to, label := x(v.from), x(v.to), v.Label
		if v.from == v.to {
			from -= 0.5 * lifelineGap
		}
		if v.Count != 1 {
			label = fmt.Sprintf("%s× %s", brief(v.Count), label)
		}
		end := s.anchor(to, y)
		s.Edges = append(s.Edges, sdk.ViewEdge{From: s.anchor(from, y), To: end, Arrow: true})
		s.add(sdk.ViewNode{X: (from + to) / 2, Y: y - 0.26, Shape: "text", Label: label, Detail: fmt.Sprintf("%s, line %d", v.Owner.Name, v.Line)})
		if seen, known := g.visits[v]; known {
			s.add(sdk.ViewNode{X: right, Y: y, Shape: "text", Label: brief(seen.wait()), Unit: "time"})
			s.add(sdk.ViewNode{X: right + columnGap, Y: y, Shape: "text", Label: brief(seen.service), Unit: "time"})
			s.bar("waiting", right+columnGap+0.9, y, scale*seen.wait())
			s.bar("service", right+columnGap+0.9+scale*seen.wait(), y, scale*seen.service)
		}
	}
	return s.View
}

// bar is left out where it would be too short to see.
func (s *sketch) bar(group string, x, y, length float64) {
	if length > 0.02*longestBar {
		s.Edges = append(s.Edges, sdk.ViewEdge{From: s.anchor(x, y), To: s.anchor(x+length, y), Group: group})
	}
}
