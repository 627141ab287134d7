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
	GVT                                           string
	Committed, Uncommitted, Rollbacks, RolledBack int
	Inbox                                         int
	// Protocol is what a protocol that is an sdk.Inspector adds.
	Protocol any
}

func (p *process) status() status {
	s := status{
		State: "idle", LocalTime: max(0, p.last.Time), NextEvent: formatTime(p.Next().Time), GVT: formatTime(p.gvt),
		Committed: p.committed, Uncommitted: p.uncommitted, Rollbacks: p.rollbacks, RolledBack: p.rolledBack, Inbox: len(p.inbox),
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
	const drawn, listed, width = 32, 256, 10
	table := sdk.Table{Title: "LPs", Columns: []string{"LP", "State", "Local time", "Next event", "GVT", "Committed", "Uncommitted", "Rollbacks", "Rolled back"}}
	if s.LPs > listed {
		table.Title = fmt.Sprintf("The first %d of %d LPs", listed, s.LPs)
	}
	view := sdk.View{Title: "Local times"}
	for i := range s.processes[:min(s.LPs, listed)] {
		lp, name := s.processes[i].status(), fmt.Sprintf("lp[%d]", i)
		table.Rows = append(table.Rows, []string{
			name, lp.State, sdk.Format(lp.LocalTime), lp.NextEvent, lp.GVT,
			strconv.Itoa(lp.Committed), strconv.Itoa(lp.Uncommitted), strconv.Itoa(lp.Rollbacks), strconv.Itoa(lp.RolledBack),
		})
		if i < drawn {
			view.Nodes = append(view.Nodes, sdk.ViewNode{
				X: lp.LocalTime, Y: float64(i + 1), Label: name, Group: lp.State,
				Detail: fmt.Sprintf("local time %s, %d rollbacks", sdk.Format(lp.LocalTime), lp.Rollbacks),
			})
		}
	}
	if gvt := s.gvt.Time; !math.IsInf(gvt, 0) {
		top := len(view.Nodes)
		view.Nodes = append(view.Nodes,
			sdk.ViewNode{X: gvt, Label: "GVT " + sdk.Format(gvt), Shape: "text"}, sdk.ViewNode{X: gvt, Y: float64(top + 1), Shape: "point"})
		view.Edges = []sdk.ViewEdge{{From: top, To: top + 1}}
	}
	low, high := math.Inf(1), math.Inf(-1)
	for _, node := range view.Nodes {
		low, high = min(low, node.X), max(high, node.X)
	}
	for i := range view.Nodes {
		if node := &view.Nodes[i]; high > low {
			node.X = (node.X - low) / (high - low) * width
		}
	}
	view.Tables = []sdk.Table{table}
	return view
}
