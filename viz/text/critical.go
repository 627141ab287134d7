package text

import (
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/host/terminal"
	"github.com/simsim-go/simsim/internal/sim/trace"
	"github.com/simsim-go/simsim/internal/sim/wire"
	"github.com/simsim-go/simsim/viz/internal/summary"
)

// SplitColumns head SplitCells.
var SplitColumns = summary.SplitColumns

// SplitCells words the parts of a stretch of time.
func SplitCells(s trace.Split) []string { return summary.SplitCells(s, "") }

// CriticalPath words where the makespan went.
func CriticalPath(path *trace.Path) string { return CriticalPathIn(path, nil) }

// CriticalPathIn is CriticalPath with the units of a run.
func CriticalPathIn(path *trace.Path, legend *wire.Legend) string {
	title, tables, advice := summary.Path(path, legend.Unit(units.Time))
	sections := []string{terminal.Clean(title) + "\n"}
	for _, table := range tables {
		sections = append(sections, terminal.Table(table.Columns, table.Rows))
	}
	if advice != "" {
		sections = append(sections, advice+"\n")
	}
	return paragraphs(sections...)
}
