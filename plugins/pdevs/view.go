package pdevs

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/simsim-go/simsim/sdk"
)

const (
	maxDrawn  = 120 // models in a view that shows them all
	maxListed = 64  // models in an LP's state, or in a group's row
	maxMoves  = 12  // rows in the table of migrations
)

// view draws the tree, or its outline if it is large.
func (s *simulation[V]) view() sdk.View {
	view := sdk.View{Title: fmt.Sprintf("Model tree at model time %s, step %d", s.root.now, s.root.steps), Marks: "imminent, or about to move"}
	moving := map[ID]move{}
	if b := &s.balancing; s.root.paused {
		view.Title += ", paused for the balancer"
		if b.moved < len(b.moves) {
			m := b.moves[b.moved]
			view.Title += fmt.Sprintf(": model %d moves from LP %d to LP %d (%d of %d)", m.model, m.from, m.to, b.moved+1, len(b.moves))
		}
		for _, m := range b.moves[b.moved:] {
			moving[m.model] = m
		}
	}
	if len(s.nodes) > maxDrawn {
		s.outline(&view, moving)
	} else {
		s.drawWhole(&view, moving)
	}
	if moves := s.balancing.table(); len(moves.Rows) > 0 {
		view.Tables = append(view.Tables, moves)
	}
	if groups := s.groups(); len(groups.Rows) > 0 {
		view.Tables = append(view.Tables, groups)
	}
	return view
}

func (s *simulation[V]) drawWhole(view *sdk.View, moving map[ID]move) {
	x, y := s.tree.Layout()
	levelGap := min(max(slices.Max(x)/3/max(slices.Max(y), 1), 1.5), 8)
	for id := range s.nodes {
		view.Nodes = append(view.Nodes, s.drawModel(ID(id), x[id], levelGap*y[id], moving))
		if id > 0 {
			view.Edges = append(view.Edges, sdk.ViewEdge{From: int(s.tree.Parent[id]), To: id})
		}
	}
}

func (s *simulation[V]) drawModel(id ID, x, y float64, moving map[ID]move) sdk.ViewNode {
	n, next := s.nodeOf(id), s.due[s.places[id]]
	drawn := sdk.ViewNode{X: x, Y: y, Label: fmt.Sprint(id), Group: fmt.Sprint("LP ", n.lp), Shape: "box", Detail: "coupled model"}
	if n.atomic != nil {
		drawn.Shape, drawn.Detail, drawn.Marked = "circle", "atomic model, next at "+next.String(), next == s.root.now
	}
	if m, due := moving[n.id]; due {
		drawn.Marked, drawn.Detail = true, fmt.Sprint(drawn.Detail, ", moving to LP ", m.to)
	}
	if member, ok := n.atomic.(Grouped); ok {
		drawn.Detail += fmt.Sprint(", group ", member.Group())
	}
	return drawn
}

// table lists the moves of the latest call that had any, around the one under way.
func (b *balancing) table() sdk.Table {
	table := sdk.Table{Title: "Latest migrations", Columns: []string{"Model", "From LP", "To LP", "State"}}
	first := max(0, min(b.moved-maxMoves/2, len(b.moves)-maxMoves))
	for i := first; i < min(first+maxMoves, len(b.moves)); i++ {
		m, state := b.moves[i], "waiting"
		if i < b.moved {
			state = "moved"
		} else if i == b.moved {
			state = "moving"
		}
		table.Rows = append(table.Rows, []string{fmt.Sprint(m.model), fmt.Sprint(m.from), fmt.Sprint(m.to), state})
	}
	return table
}

func (s *simulation[V]) groups() sdk.Table {
	members := map[int][]ID{}
	for id := range s.nodes {
		if member, ok := s.nodeOf(ID(id)).atomic.(Grouped); ok {
			members[member.Group()] = append(members[member.Group()], ID(id))
		}
	}
	table := sdk.Table{Title: "Groups", Columns: []string{"Group", "Size", "Models"}}
	for _, group := range slices.Sorted(maps.Keys(members)) {
		ids := members[group]
		list := fmt.Sprint(ids[:min(len(ids), maxListed)])
		list = list[1 : len(list)-1]
		if len(ids) > maxListed {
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
	for _, place := range p.places {
		switch n := &p.nodes[place]; {
		case n.lp != p.self:
			continue
		case state.models >= maxListed:
		case n.atomic == nil:
			state.coordinators = append(state.coordinators, n.id)
		default:
			state.simulators = append(state.simulators, simulator{n.id, p.due[place], n.atomic})
		}
		state.models++
	}
	return &state
}
