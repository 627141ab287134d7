// Package summary picks out of a run's results what a person reads first, and words it
// with units. The terminal, the run's page and the debugger all show the same.
package summary

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// Line is one fact about a run.
type Line struct{ Label, Value, Note string }

var endings = map[string]string{
	"drained":     "ran until no event was left",
	"time":        "stopped at stop.time",
	"events":      "stopped at stop.events",
	"interrupted": "PARTIAL RESULTS: interrupted before the end",
}

// Ending words why a run has stopped.
func Ending(reason string) string { return cmp.Or(endings[reason], "stopped by the model: "+reason) }

// Title names a run.
func Title(r *host.Result) string {
	return fmt.Sprintf("%s, seed %d: %s", r.Plugin, r.Seed, Ending(r.StopReason))
}

// isCutOff reports whether a run's length was chosen, so that its makespan predicts nothing.
func isCutOff(r *host.Result) bool {
	return slices.Contains([]string{"time", "converged", "unstable", "max_batches", "horizon"}, r.StopReason)
}

// Headlines names the metrics that lead. For a model that names none they are the makespan and
// the speed-up if the program ran to its end, and else the first quantity with percentiles.
func Headlines(r *host.Result) []string {
	has := func(metric string) bool {
		_, reported := r.Metrics[metric]
		return reported || (metric == wire.Makespan && !isCutOff(r))
	}
	leading := r.Legend.Leading(has)
	if r.Legend == nil || len(r.Legend.Headlines) == 0 {
		switch quantities := Quantities(r); {
		case !isCutOff(r) && r.StopReason != "events":
			leading = []string{wire.Makespan, wire.Speedup}
		case len(quantities) > 0:
			leading = []string{quantities[0].Name + ".mean", quantities[0].Name + ".p99"}
		}
	}
	return slices.DeleteFunc(leading, func(metric string) bool {
		idle := metric == wire.Speedup && (r.Metrics[metric] == 0 || len(r.Processors) < 2)
		return idle || !has(metric)
	})
}

// Doubts warns of headlines that the model neither declares nor reports.
func Doubts(r *host.Result) (warnings []string) {
	known := append(slices.Sorted(maps.Keys(r.Metrics)), wire.Makespan)
	for _, metric := range r.Legend.Metrics {
		known = append(known, metric.Name)
	}
	for _, name := range r.Legend.Headlines {
		if !slices.Contains(known, name) && !slices.Contains(known, name+".mean") {
			warnings = append(warnings, fmt.Sprintf("the headline %s is no metric; %s", input.Quote(name), input.Choices(name, known)))
		}
	}
	return warnings
}

// Answer words the headlines, and then the bottleneck.
func Answer(r *host.Result) (lines []Line) {
	for _, metric := range Headlines(r) {
		line := Line{metric, Value(r, metric), r.Legend.Help(metric)}
		switch metric {
		case wire.Makespan:
			line.Label = "Predicted run time"
			if r.Partial {
				line.Label = "Run time so far"
			} else if r.StopReason == "events" {
				line.Label = "Time for these events"
			}
		case wire.Speedup:
			line = Line{"Speed-up", fmt.Sprintf("%.2f× over one processor", r.Metrics[metric]), ""}
		}
		lines = append(lines, line)
	}
	if r.Bottleneck != nil {
		lines = append(lines, Line{Label: "Bottleneck", Value: bottleneck(r.Bottleneck)})
	}
	if !slices.Contains(Headlines(r), wire.Makespan) {
		lines = append(lines, Line{Label: "Simulated time", Value: Value(r, wire.Makespan)})
	}
	return lines
}

func bottleneck(b *wire.Bottleneck) string {
	const heavy = 0.5 // from here on, an M/M/1 job waits longer than it is served
	busy := units.Brief(b.Utilisation, units.Share)
	if b.Utilisation < heavy {
		return fmt.Sprintf("no processor; the busiest is %s, at %s", b.Name, busy)
	}
	return fmt.Sprintf("%s, %s busy", b.Name, busy)
}

// Value words a metric with its unit, and with its interval if it has one.
func Value(r *host.Result, metric string) string {
	value, reported := r.Metrics[metric]
	if metric == wire.Makespan {
		value = r.Makespan
	} else if !reported {
		return "-"
	}
	return units.Within(value, halfWidth(r.Metrics, metric), r.Legend.UnitOf(metric))
}

// halfWidth is 0 for a metric with no interval.
func halfWidth(metrics map[string]float64, metric string) float64 {
	stem := strings.TrimSuffix(metric, ".mean")
	low, hasLow := metrics[stem+".ci_low"]
	high, hasHigh := metrics[stem+".ci_high"]
	if !hasLow || !hasHigh {
		return 0
	}
	return max(high-metrics[metric], metrics[metric]-low)
}

// Others has a row for each metric that Distributions leaves out. An interval stands beside its metric.
func Others(r *host.Result) (rows [][]string) {
	shown := map[string]bool{}
	for _, q := range Quantities(r) {
		for _, part := range slices.Concat([]string{"mean", "variance", "min", "max", "count"}, q.Percentiles) {
			shown[q.Name+"."+part] = true
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.Metrics)) {
		stem := strings.TrimSuffix(strings.TrimSuffix(name, ".ci_low"), ".ci_high")
		_, hasMetric := r.Metrics[stem]
		_, hasMean := r.Metrics[stem+".mean"]
		isLimit := stem != name && (hasMetric || hasMean) && hasBothLimits(r.Metrics, stem)
		if !shown[name] && !isLimit {
			rows = append(rows, []string{name, Value(r, name)})
		}
	}
	return rows
}

func hasBothLimits(metrics map[string]float64, stem string) bool {
	_, hasLow := metrics[stem+".ci_low"]
	_, hasHigh := metrics[stem+".ci_high"]
	return hasLow && hasHigh
}
