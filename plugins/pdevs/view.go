package pdevs

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/simsim-go/simsim/sdk"
)

const (
	maxDrawn  = 2000 // models in the view
	maxListed = 64   // models in an LP's state, or in a group's row
)

// view draws the tree, or its upper levels if it is large.
func (s *simulation[V]) view() sdk.View {
	view := sdk.View{Title: fmt.Sprintf("Model tree at model time %s, step %d", s.root.now, s.root.steps)}
	shown := s.nodes[:min(len(s.nodes), maxDrawn)]
	if len(shown) < len(s.nodes) {
		view.Title += fmt.Sprintf(" (the first %d of %d models)", len(shown), len(s.nodes))
	}
	x, y := s.tree.First(len(shown)).Layout()
	levelGap := min(max(slices.Max(x)/3/max(slices.Max(y), 1), 1.5), 8)
	for id := range shown {
		n := &shown[id]
		drawn := sdk.ViewNode{X: x[id], Y: levelGap * y[id], Label: strconv.Itoa(id), Group: fmt.Sprint("LP ", n.lp), Shape: "box", Detail: "coupled model"}
		if n.atomic != nil {
			drawn.Shape, drawn.Detail, drawn.Marked = "circle", "atomic model, next at "+n.next.String(), n.next == s.root.now
		}
		if member, ok := n.atomic.(Grouped); ok {
			drawn.Detail += fmt.Sprint(", group ", member.Group())
		}
		if view.Nodes = append(view.Nodes, drawn); id > 0 {
			view.Edges = append(view.Edges, sdk.ViewEdge{From: int(n.parent), To: id})
		}
	}
	if groups := s.groups(); len(groups.Rows) > 0 {
		view.Tables = append(view.Tables, groups)
	}
	return view
}

func (s *simulation[V]) groups() sdk.Table {
	members := map[int][]ID{}
	for id := range s.nodes {
		if member, ok := s.nodes[id].atomic.(Grouped); ok {
			members[member.Group()] = append(members[member.Group()], ID(id))
		}
	}
	table := sdk.Table{Title: "Groups", Columns: []string{"Group", "Size", "Models"}}
	for _, group := range slices.Sorted(maps.Keys(members)) {
		ids := members[group]
		list := fmt.Sprint(ids[:min(len(ids), maxListed)])
		if list = list[1 : len(list)-1]; len(ids) > maxListed {
			list += " …"
		}
		table.Rows = append(table.Rows, []string{strconv.Itoa(group), strconv.Itoa(len(ids)), list})
	}
	return table
}

// Inspect shows the debugger the models on this LP.
func (p *process[V]) Inspect() any {
	type simulator struct {
		id    ID
		next  Time
		state Atomic[V]
	}
	var state struct {
		modelTime    Time
		models       int
		coordinators []ID
		simulators   []simulator
	}
	state.modelTime = p.root.now
	for id := range p.nodes {
		switch n := &p.nodes[id]; {
		case n.lp != p.self:
			continue
		case state.models >= maxListed:
		case n.atomic == nil:
			state.coordinators = append(state.coordinators, n.id)
		default:
			state.simulators = append(state.simulators, simulator{n.id, n.next, n.atomic})
		}
		state.models++
	}
	return &state
}
