// Package text words results and plugins for the terminal.
package text

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/hardware"
	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/host/terminal"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

const (
	maxProcessorRows = 24
	maxTableRows     = 60
	barWidth         = 10
)

var endings = map[string]string{
	"drained":     "ran until no event was left",
	"time":        "stopped at stop.time",
	"events":      "stopped at stop.events",
	"interrupted": "PARTIAL RESULTS: interrupted before the end",
}

// Result words a run.
func Result(r *host.Result) string {
	ending := cmp.Or(endings[r.StopReason], "stopped by the model: "+r.StopReason)
	sections := []string{
		terminal.Clean(fmt.Sprintf("%s, seed %d: %s", r.Plugin, r.Seed, ending)) + "\n",
		terminal.Table(nil, headline(r)),
		processors(r),
		Metrics(r.Metrics),
	}
	for _, table := range r.Tables {
		sections = append(sections, Table(table))
	}
	return strings.Join(slices.DeleteFunc(sections, func(s string) bool { return s == "" }), "\n")
}

func headline(r *host.Result) [][]string {
	label := "Predicted run time"
	if r.Partial {
		label = "Run time so far"
	}
	rows := [][]string{{label, terminal.Number(r.Makespan)}}
	if speedup := r.Metrics["speedup"]; speedup > 0 {
		rows = append(rows, []string{"Speed-up", fmt.Sprintf("%.2f× over one processor", speedup)})
	}
	events := fmt.Sprintf("%s in %.3g s of host time", terminal.Number(float64(r.Events)), r.HostSeconds)
	if r.HostSeconds >= 0.01 {
		events += fmt.Sprintf(" (%s a second)", rate(float64(r.Events)/r.HostSeconds))
	}
	return append(rows, []string{"Events", events}, []string{"Fingerprint", r.Fingerprint})
}

func rate(perSecond float64) string {
	if perSecond >= 1e6 {
		return fmt.Sprintf("%.1f million", perSecond/1e6)
	}
	return terminal.Number(math.Round(perSecond))
}

func processors(r *host.Result) string {
	shown := r.Processors
	if len(shown) == 0 {
		return ""
	}
	var note string
	if len(shown) > maxProcessorRows {
		shown = slices.SortedStableFunc(slices.Values(shown), func(a, b hardware.Use) int { return cmp.Compare(b.Utilisation, a.Utilisation) })[:maxProcessorRows/2]
		note = fmt.Sprintf("  (the %d busiest of %s processors)\n", len(shown), terminal.Number(float64(r.ProcessorCount)))
	}
	var rows [][]string
	for _, p := range shown {
		filled := int(math.Round(barWidth * min(max(p.Utilisation, 0), 1)))
		rows = append(rows, []string{
			p.Name, terminal.Number(float64(p.LPs)),
			fmt.Sprintf("%s%s %5.1f%%", strings.Repeat("█", filled), strings.Repeat("·", barWidth-filled), 100*p.Utilisation),
			brief(p.MeanWait), brief(p.MeanQueue),
			terminal.Number(float64(p.Sent)), terminal.Number(float64(p.Received)), terminal.Number(p.SentBytes),
		})
	}
	return terminal.Table([]string{"Processor", "LPs", "Utilisation", "Wait", "Queue", "Sent", "Received", "Bytes sent"}, rows) + note
}

func brief(x float64) string {
	if x >= 100 {
		return terminal.Number(math.Round(x))
	}
	return fmt.Sprintf("%.3g", x)
}

// Metrics lists metrics by name.
func Metrics(metrics map[string]float64) string {
	var rows [][]string
	for _, name := range slices.Sorted(maps.Keys(metrics)) {
		rows = append(rows, []string{name, terminal.Number(metrics[name])})
	}
	return terminal.Table([]string{"Metric", "Value"}, rows)
}

// Table words a model's table, cut short if it is long.
func Table(t wire.Table) string {
	out := "  " + terminal.Clean(t.Title) + "\n" + terminal.Table(t.Columns, t.Rows[:min(len(t.Rows), maxTableRows)])
	if hidden := len(t.Rows) - maxTableRows; hidden > 0 {
		out += fmt.Sprintf("  (%s more rows; --json has them all)\n", terminal.Number(float64(hidden)))
	}
	return out
}
