package pdes

import (
	"fmt"
	"math"
	"strconv"

	"github.com/simsim-go/simsim/sdk"
)

// status is what the debugger shows of an LP.
type status struct {
	State     string
	LocalTime float64
	NextEvent string
	// GVT is the latest that this LP has heard of.
	GVT string
	// NextEventTime and GVTTime are those two as numbers, which a breakpoint can compare.
	NextEventTime, GVTTime                        float64
	Committed, Uncommitted, Rollbacks, RolledBack int
	Inbox                                         int
	// Protocol is what a protocol that is an sdk.Inspector adds.
	Protocol any
}

func (p *process) status() status {
	s := status{
		State: "idle", LocalTime: max(0, p.last.Time), NextEvent: formatTime(p.Next().Time), GVT: formatTime(p.gvt),
		NextEventTime: p.Next().Time, GVTTime: p.gvt,
		Committed: p.committed, Uncommitted: int(p.uncommitted), Rollbacks: p.rollbacks, RolledBack: p.rolledBack, Inbox: int(p.inbox.count),
	}
	if p.busy {
		s.State = "working"
	} else if p.blocked {
		s.State = "blocked"
	}
	if inspector, ok := p.protocol.(sdk.Inspector); ok {
		s.Protocol = inspector.Inspect()
	}
	return s
}

func (p *process) Inspect() any { return p.status() }

func formatTime(t float64) string {
	if math.IsInf(t, 1) {
		return "∞"
	}
	return sdk.Format(t)
}

// view gives each LP a row, and places it along the row by its local time.
func (s *simulation) view() sdk.View {
	const drawn, listed = 32, 256
	table := sdk.Table{Title: "LPs", Columns: []string{"LP", "State", "Local time", "Next event", "GVT", "Committed", "Uncommitted", "Rollbacks", "Rolled back"}}
	if s.LPs > listed {
		table.Title = fmt.Sprintf("The first %d of %d LPs", listed, s.LPs)
	}
	view := sdk.View{Title: "Local times"}
	if s.LPs > drawn {
		view.Title += fmt.Sprintf(" of the first %d of %d LPs", drawn, s.LPs)
	}
	for i := range s.processes[:min(s.LPs, listed)] {
		lp, name := s.processes[i].status(), fmt.Sprintf("lp[%d]", i)
		table.Rows = append(table.Rows, []string{
			name, lp.State, sdk.Format(lp.LocalTime), lp.NextEvent, lp.GVT,
			strconv.Itoa(lp.Committed), strconv.Itoa(lp.Uncommitted), strconv.Itoa(lp.Rollbacks), strconv.Itoa(lp.RolledBack),
		})
		if i < drawn {
			view.Nodes = append(view.Nodes, sdk.ViewNode{
				X: lp.LocalTime, Y: float64(i + 1), Group: lp.State,
				Detail: fmt.Sprintf("%s: local time %s, %d rollbacks", name, sdk.Format(lp.LocalTime), lp.Rollbacks),
			})
		}
	}
	rows := len(view.Nodes)
	if gvt := s.gvt.Time; !math.IsInf(gvt, 0) {
		view.Nodes = append(view.Nodes,
			sdk.ViewNode{X: gvt, Label: "GVT " + sdk.Format(gvt), Shape: "text"}, sdk.ViewNode{X: gvt, Y: float64(rows + 1), Shape: "text"})
		view.Edges = []sdk.ViewEdge{{From: rows, To: rows + 1, Group: "GVT"}}
	}
	addAxes(&view, rows)
	view.Tables = []sdk.Table{table}
	return view
}

// addAxes scales the model times of the nodes to a width, draws an axis below them, and names the rows.
func addAxes(view *sdk.View, rows int) {
	const width, mostSteps = 14, 6
	low, high := math.Inf(1), math.Inf(-1)
	for _, node := range view.Nodes {
		low, high = min(low, node.X), max(high, node.X)
	}
	span := max(high-low, 1e-4*high)
	if !(span > 0) {
		span = 1
	}
	step := math.Pow10(int(math.Floor(math.Log10(span / mostSteps))))
	for _, factor := range []float64{2, 2.5, 2} {
		if span/step > mostSteps {
			step *= factor
		}
	}
	low = step * math.Floor(low/step)
	steps := max(math.Ceil((high-low)/step), 1)
	for i := range view.Nodes {
		view.Nodes[i].X = (view.Nodes[i].X - low) / (steps * step) * width
	}
	text := func(x, y float64, label string) int {
		view.Nodes = append(view.Nodes, sdk.ViewNode{X: x, Y: y, Label: label, Shape: "text"})
		return len(view.Nodes) - 1
	}
	line := func(from, to int) { view.Edges = append(view.Edges, sdk.ViewEdge{From: from, To: to}) }
	for row := range rows {
		text(-1.2, float64(row+1), fmt.Sprintf("lp[%d]", row))
	}
	foot, gap := float64(rows+1), max(0.7, float64(rows)/16)
	line(text(0, foot, ""), text(width, foot, ""))
	for i := 0.0; i <= steps; i++ {
		line(text(width*i/steps, foot, ""), text(width*i/steps, foot+gap, sdk.Format(low+i*step)))
	}
	text(width/2, foot+2*gap, "local model time")
}
