package cellular

import (
	"fmt"
	"math"
	"strconv"

	"github.com/simsim-go/simsim/sdk"
)

const maxDrawnCalls = 1500

func (n *network) view() sdk.View {
	view := sdk.View{Title: "Cells by cluster, with the number of their calls, and the users in calls", Marks: "user outside the cell that serves the call"}
	node := func(at complex128) sdk.ViewNode {
		return sdk.ViewNode{X: real(at) / math.Sqrt(3), Y: -imag(at) / math.Sqrt(3)}
	}
	for i, c := range n.radio.cells {
		drawn := node(c.at)
		drawn.Shape, drawn.Label, drawn.Group = "hexagon", strconv.Itoa(c.calls), fmt.Sprint("cluster ", c.cluster+1)
		drawn.Detail = fmt.Sprintf("cell %d: %d calls", i, c.calls)
		view.Nodes = append(view.Nodes, drawn)
	}
	for id, person := range n.users {
		if person.connected && len(view.Nodes) < len(n.radio.cells)+maxDrawnCalls {
			drawn := node(person.at)
			drawn.Shape, drawn.Marked = "point", person.here != person.home
			drawn.Detail = fmt.Sprintf("user %d: channel %d of cell %d", id, person.channel, person.home)
			view.Nodes = append(view.Nodes, drawn)
		}
	}
	table := sdk.Table{Title: "Priorities", Columns: append([]string{"cluster"}, serviceNames[:]...)}
	for i, k := range n.clusters {
		row := []string{strconv.Itoa(i + 1)}
		for _, a := range k.agents {
			row = append(row, strconv.Itoa(a.priority))
		}
		table.Rows = append(table.Rows, row)
	}
	view.Tables = []sdk.Table{table}
	return view
}
