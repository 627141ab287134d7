package pdesmas

import (
	"fmt"
	"strconv"

	"github.com/simsim-go/simsim/plugins/pdesmas/internal/space"
	"github.com/simsim-go/simsim/sdk"
)

// A view of a large run shows only its top and its beginning.
const (
	maxDrawnDepth  = 6
	maxDrawnAgents = 256
	maxListedSSVs  = 1000
)

func clpName(node int32) string { return fmt.Sprintf("clp[%d]", node-1) }

func formatValue(v Value) string { return "(" + sdk.Format(v.X) + ", " + sdk.Format(v.Y) + ")" }

func formatBox(b space.Box) string {
	switch b {
	case space.Nowhere:
		return "none"
	case space.Everywhere:
		return "any"
	}
	return formatValue(b.Low) + " to " + formatValue(b.High)
}

// view draws the tree. A link with a query on it is an arrow in the colour of
// the SSV's type.
func (s *simulation) view() sdk.View {
	depth := min(s.Depth, maxDrawnDepth)
	v := sdk.View{Title: fmt.Sprintf("CLP tree at GVT %d", s.clps[1].gvt), Marks: "rolling back"}
	v.Note = "A box has the number of SSVs that a CLP holds, and a circle the step of an agent. An arrow is a query in flight, in the colour of its SSV's type."
	if depth < s.Depth {
		v.Title += fmt.Sprintf(", down to level %d", depth)
	}
	withAgents := depth == s.Depth && s.Agents <= maxDrawnAgents
	// A leaf's ALPs hang below it in rows.
	columns := min(max(16>>depth, 2), (s.Agents-1)>>depth+1)
	if !withAgents {
		columns = 1
	}
	for node := int32(1); node < 2<<depth; node++ {
		n := &s.clps[node]
		width := float64(columns << (depth - n.level))
		v.Nodes = append(v.Nodes, sdk.ViewNode{
			X: (float64(node-1<<n.level) + 0.5) * width, Y: 1.5 * float64(n.level), Shape: "box", Group: "CLP",
			Label:  strconv.Itoa(n.held),
			Detail: fmt.Sprintf("%s holds %d SSVs and has had %d messages", clpName(node), n.held, n.received),
		})
		if node > 1 {
			up := &n.links[parentPort]
			s.drawLink(&v, int(up.peer), &s.clps[node/2].links[up.peerPort], up)
		}
	}
	if withAgents {
		for _, a := range s.agents {
			place := int(a.link.peerPort - leftPort)
			v.Nodes = append(v.Nodes, sdk.ViewNode{
				X:     float64(int(a.leaf-1<<depth)*columns+place%columns) + 0.5,
				Y:     1.5*float64(depth+1) + float64(place/columns),
				Label: strconv.Itoa(int(a.step)), Group: "ALP", Marked: a.void && a.waiting > 0,
				Detail: fmt.Sprintf("alp[%d] at step %d: %s; %d rollbacks", a.agent, a.step, a.activity(), a.rollbacks),
			})
			s.drawLink(&v, int(a.link.peer), &s.clps[a.leaf].links[a.link.peerPort], &a.link)
		}
	}
	v.Tables = []sdk.Table{s.variableTable()}
	return v
}

// drawLink joins the latest node to the one above it.
func (s *simulation) drawLink(v *sdk.View, above int, down, up *link) {
	below, plain := len(v.Nodes)-1, len(v.Edges)
	arrow := func(from, to int, sender, receiver *link) {
		if q := sender.latest; q.sequence != 0 && q.sequence-receiver.received-1 < sender.sent-receiver.received {
			v.Edges = append(v.Edges, sdk.ViewEdge{From: from, To: to, Arrow: true, Group: s.types[q.typ], Label: operationNames[q.op]})
		}
	}
	arrow(above, below, down, up)
	arrow(below, above, up, down)
	if len(v.Edges) == plain {
		v.Edges = append(v.Edges, sdk.ViewEdge{From: above, To: below})
	}
}

func (s *simulation) variableTable() sdk.Table {
	table := sdk.Table{Title: "Where each SSV is", Columns: []string{"SSV", "Type", "Place", "Committed value", "Uncommitted writes"}}
	if len(s.variables) > maxListedSSVs {
		table.Title = fmt.Sprintf("Where the first %d of %d SSVs are", maxListedSSVs, len(s.variables))
	}
	for id := range min(len(s.variables), maxListedSSVs) {
		v, route := &s.variables[id], s.routes[id]
		place := clpName(route)
		if route < 0 {
			place = "between " + clpName(-route/2) + " and " + clpName(-route)
		}
		table.Rows = append(table.Rows, []string{strconv.Itoa(id), s.types[v.typ], place, formatValue(v.value), strconv.Itoa(len(v.versions()))})
	}
	return table
}

func (a *process) activity() string {
	switch {
	case a.void && a.waiting > 0:
		return "rolling back"
	case a.thinking:
		return "thinking"
	case a.waiting > 0:
		return fmt.Sprintf("waiting for %d answers", a.waiting)
	case int(a.step) == a.sim.Steps:
		return "at the end"
	}
	return "waiting for GVT"
}

// Inspect gives the debugger the agent's progress and private state.
func (a *alp[S]) Inspect() any {
	return struct {
		Step, Gvt                    int32
		Activity, Server             string
		Rollbacks, UncommittedWrites int
		State                        S
	}{a.step, a.gvt, a.activity(), clpName(a.leaf), a.rollbacks, len(a.written), a.now.state}
}

// Inspect gives the debugger the CLP's SSVs and routing tables.
func (n *clp) Inspect() any {
	type typeState struct {
		Type            string
		Bounds          map[string]string
		StandingQueries int
	}
	state := struct {
		Gvt                  int32
		Received, OpenMerges int
		Held                 []int
		Types                []typeState
	}{Gvt: n.gvt, Received: n.received, OpenMerges: n.openMerges}
	for id, route := range n.sim.routes {
		if route == n.node {
			state.Held = append(state.Held, id)
		}
	}
	for typ := range n.shelves {
		sh := &n.shelves[typ]
		t := typeState{Type: n.sim.types[typ], Bounds: map[string]string{"here": formatBox(sh.index.Bounds())}}
		for port := n.firstTreePort; port < n.endTreePort; port++ {
			t.Bounds[[]string{"parent", "left", "right"}[port]] = formatBox(sh.behind[port])
		}
		for _, queries := range sh.standing {
			t.StandingQueries += len(queries)
		}
		state.Types = append(state.Types, t)
	}
	return state
}
