package summary

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/simsim-go/simsim/hardware"
	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/sim/trace"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

const (
	maxProcessorRows = 24
	maxPartRows      = 12
)

// withUnit leaves alone what is no number, or has no unit in this run.
func withUnit(text, unit string) string {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || unit == "" {
		return text
	}
	return units.Brief(value, unit)
}

// Table gives the numbers in a model's table their units.
func Table(t wire.Table, legend *wire.Legend) wire.Table {
	t.Rows = slices.Clone(t.Rows)
	for i, row := range t.Rows {
		t.Rows[i] = slices.Clone(row)
		for column := range min(len(row), len(t.Units)) {
			t.Rows[i][column] = withUnit(row[column], legend.Unit(t.Units[column]))
		}
	}
	t.Units = nil
	return t
}

// View gives the numbers in a model's view their units.
func View(v wire.View, legend *wire.Legend) wire.View {
	v.Nodes, v.Tables = slices.Clone(v.Nodes), slices.Clone(v.Tables)
	for i, node := range v.Nodes {
		if node.Unit != "" {
			v.Nodes[i].Label = withUnit(node.Label, legend.Unit(node.Unit))
		}
	}
	for i, table := range v.Tables {
		v.Tables[i] = Table(table, legend)
	}
	return v
}

// ProcessorColumns head ProcessorRow.
var ProcessorColumns = []string{"Processor", "LPs", "Utilisation", "Wait", "Queue", "Sent", "Received", "Bytes sent"}

// Processors lists them all if they are few, and else the busiest, with a note that says so.
func Processors(r *host.Result) (shown []hardware.Use, note string) {
	if len(r.Processors) <= maxProcessorRows {
		return r.Processors, ""
	}
	shown = slices.SortedStableFunc(slices.Values(r.Processors), func(a, b hardware.Use) int { return cmp.Compare(b.Utilisation, a.Utilisation) })
	shown = shown[:maxProcessorRows/2]
	return shown, fmt.Sprintf("the %d busiest of %s processors", len(shown), units.Show(float64(r.ProcessorCount), ""))
}

// ProcessorRow words a processor's accounts.
func ProcessorRow(p hardware.Use, legend *wire.Legend) []string {
	return []string{
		p.Name, units.Show(float64(p.LPs), ""), fmt.Sprintf("%5.1f%%", 100*p.Utilisation),
		units.Brief(p.MeanWait, legend.Unit(units.Time)), units.Brief(p.MeanQueue, ""),
		units.Show(float64(p.Sent), ""), units.Show(float64(p.Received), ""), units.Show(p.SentBytes, units.Byte),
	}
}

// SplitColumns head SplitCells.
var SplitColumns = []string{"Computing", "Waiting", "Network", "Delay"}

// SplitCells words the parts of a stretch of time.
func SplitCells(s trace.Split, unit string) []string {
	return []string{units.Show(s.Computing, unit), units.Show(s.Waiting, unit), units.Show(s.Network, unit), units.Show(s.Delay, unit)}
}

// Path words a critical path: a title, tables by place and by kind, and perhaps advice.
func Path(path *trace.Path, unit string) (title string, tables []wire.Table, advice string) {
	length, events := path.Makespan, units.Show(float64(path.Events), "")
	title = fmt.Sprintf("Critical path: %s events lead to the makespan of %s", events, units.Show(length, unit))
	if request := path.Request; request != nil {
		length = request.Duration
		title = fmt.Sprintf("Critical path of one request: %s events take %s, from time %s to event %d",
			events, units.Show(length, unit), units.Instant(request.Start, unit), request.Event)
		if request.Quantity != "" {
			title += ", which observes it as " + request.Quantity
		}
		if path.BeginsMidway {
			advice = "No event of this path falls on the request's start. Either it waited for another request, whose work the path then follows, or the model observed it after its end."
		}
	} else if path.Total.Delay > 0.9*length {
		advice = "Most of this path is timers, such as the gaps between arrivals. --request slowest, or why slowest in the debugger, follows one request."
	}
	table := func(heading string, lists ...[]trace.Part) wire.Table {
		t := wire.Table{Columns: append([]string{heading, "Time", "Share"}, SplitColumns...)}
		for _, list := range append(lists, []trace.Part{{Name: "in all", Time: path.Total.Total(), Split: path.Total}}) {
			for _, part := range trace.Fold(list, maxPartRows) {
				share := fmt.Sprintf("%.1f%%", 100*part.Time/max(length, 1e-300))
				t.Rows = append(t.Rows, append([]string{part.Name, units.Show(part.Time, unit), share}, SplitCells(part.Split, unit)...))
			}
		}
		return t
	}
	return title, []wire.Table{table("Processor or link", path.Processors, path.Links), table("Kind", path.Kinds)}, advice
}
