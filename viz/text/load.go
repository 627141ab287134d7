package text

import (
	"fmt"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/host/terminal"
)

// Only the busiest few links and cards are shown, and only those with some load.
const (
	maxLoadRows    = 5
	leastShownLoad = 0.05
)

func offeredLoad(r *host.Result) string {
	var rows [][]string
	add := func(name string, load float64) {
		if load >= leastShownLoad {
			rows = append(rows, []string{name, fmt.Sprintf("%.1f%%", 100*load)})
		}
	}
	for _, link := range r.Links[:min(len(r.Links), maxLoadRows)] {
		add(link.Name, link.Load)
	}
	for _, node := range r.Nodes[:min(len(r.Nodes), maxLoadRows)] {
		add("card of "+node.Name, node.Load)
	}
	if rows == nil {
		return ""
	}
	return terminal.Table([]string{"Busiest links", "Offered load"}, rows)
}
