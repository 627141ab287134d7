// Package text words results and plugins for the terminal.
package text

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/host/terminal"
	"github.com/simsim-go/simsim/internal/sim/wire"
	"github.com/simsim-go/simsim/viz/internal/summary"
)

const (
	maxTableRows = 60
	barWidth     = 10
)

// Result words a run.
func Result(r *host.Result) string {
	sections := []string{terminal.Clean(summary.Title(r)) + "\n", headline(r), distributions(r), series(r), processors(r), offeredLoad(r), otherMetrics(r)}
	for _, table := range r.Tables {
		sections = append(sections, Table(summary.Table(table, r.Legend)))
	}
	return paragraphs(sections...)
}

// MetricsSoFar words the metrics of a run under way.
func MetricsSoFar(r *host.Result) string {
	withMakespan := *r
	withMakespan.Metrics = maps.Clone(r.Metrics)
	withMakespan.Metrics[wire.Makespan] = r.Makespan
	return paragraphs(distributions(r), otherMetrics(&withMakespan))
}

func paragraphs(sections ...string) string {
	return strings.Join(slices.DeleteFunc(sections, func(s string) bool { return s == "" }), "\n")
}

func headline(r *host.Result) string {
	lines := summary.Answer(r)
	var widest int // of the values that have a note
	for _, line := range lines {
		if line.Note != "" {
			widest = max(widest, utf8.RuneCountInString(line.Value))
		}
	}
	var rows [][]string
	for _, line := range lines {
		rows = append(rows, []string{line.Label, fmt.Sprintf("%-*s  %s", widest, line.Value, line.Note)})
	}
	events := fmt.Sprintf("%s in %.3g s of host time", terminal.Number(float64(r.Events)), r.HostSeconds)
	if r.HostSeconds >= 0.01 {
		events += fmt.Sprintf(" (%s a second)", rate(float64(r.Events)/r.HostSeconds))
	}
	return terminal.Table(nil, append(rows, []string{"Events", events}, []string{"Fingerprint", r.Fingerprint}))
}

func rate(perSecond float64) string {
	if perSecond >= 1e6 {
		return fmt.Sprintf("%.1f million", perSecond/1e6)
	}
	return terminal.Number(math.Round(perSecond))
}

func distributions(r *host.Result) string {
	table := summary.Distributions(r)
	if len(table.Rows) == 0 {
		return ""
	}
	return terminal.Table(table.Columns, table.Rows)
}

func series(r *host.Result) string {
	var rows [][]string
	for _, s := range r.Series {
		count := min(len(s.X), len(s.Y))
		if count == 0 {
			continue
		}
		x, y := s.X[:count], s.Y[:count]
		xUnit, yUnit := r.Legend.AxesOf(s)
		rows = append(rows, []string{
			s.Name, terminal.Sparkline(x, y), units.Brief(slices.Min(y), yUnit), units.Brief(slices.Max(y), yUnit),
			fmt.Sprintf("%s, %s to %s", s.XLabel, units.Brief(slices.Min(x), xUnit), units.Brief(slices.Max(x), xUnit)),
		})
	}
	if rows == nil {
		return ""
	}
	return terminal.Table([]string{"Series", "", "Least", "Greatest", "Across"}, rows)
}

func processors(r *host.Result) string {
	shown, note := summary.Processors(r)
	if len(shown) == 0 {
		return ""
	}
	var rows [][]string
	for _, p := range shown {
		row := summary.ProcessorRow(p, r.Legend)
		filled := int(math.Round(barWidth * min(max(p.Utilisation, 0), 1)))
		row[2] = strings.Repeat("█", filled) + strings.Repeat("·", barWidth-filled) + " " + row[2]
		rows = append(rows, row)
	}
	if note != "" {
		note = "  (" + note + ")\n"
	}
	return terminal.Table(summary.ProcessorColumns, rows) + note
}

func otherMetrics(r *host.Result) string {
	return terminal.Table([]string{"Metric", "Value"}, summary.Others(r))
}

func brief(x float64) string { return units.Brief(x, "") }

// Metrics lists metrics by name.
func Metrics(metrics map[string]float64) string { return listMetrics(metrics, nil) }

func listMetrics(metrics map[string]float64, legend *wire.Legend) string {
	var rows [][]string
	for _, name := range slices.Sorted(maps.Keys(metrics)) {
		rows = append(rows, []string{name, units.Show(metrics[name], legend.UnitOf(name))})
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

// Doubts warns of faults in the model's legend.
func Doubts(r *host.Result) []string { return summary.Doubts(r) }

// Headlines names the metrics that lead in Result.
func Headlines(r *host.Result) []string { return summary.Headlines(r) }
