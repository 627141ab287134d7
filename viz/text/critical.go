package text

import (
	"fmt"

	"github.com/simsim-go/simsim/internal/host/terminal"
	"github.com/simsim-go/simsim/internal/sim/trace"
)

const maxPartRows = 12

// SplitColumns head SplitCells.
var SplitColumns = []string{"Computing", "Waiting", "Network", "Delay"}

// SplitCells words the parts of a stretch of time.
func SplitCells(s trace.Split) []string {
	return []string{terminal.Number(s.Computing), terminal.Number(s.Waiting), terminal.Number(s.Network), terminal.Number(s.Delay)}
}

// CriticalPath words where the makespan went.
func CriticalPath(path *trace.Path) string {
	table := func(title string, lists ...[]trace.Part) string {
		var rows [][]string
		for _, list := range append(lists, []trace.Part{{Name: "in all", Time: path.Total.Total(), Split: path.Total}}) {
			for _, part := range trace.Fold(list, maxPartRows) {
				share := fmt.Sprintf("%.1f%%", 100*part.Time/max(path.Makespan, 1e-300))
				rows = append(rows, append([]string{part.Name, terminal.Number(part.Time), share}, SplitCells(part.Split)...))
			}
		}
		return "\n" + terminal.Table(append([]string{title, "Time", "Share"}, SplitColumns...), rows)
	}
	return fmt.Sprintf("Critical path: %s events lead to the makespan of %s\n", terminal.Number(float64(path.Events)), terminal.Number(path.Makespan)) +
		table("Processor or link", path.Processors, path.Links) + table("Kind", path.Kinds)
}
