package text

import (
	"slices"
	"strings"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/host/terminal"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// ParameterColumns heads the rows of Parameters.
var ParameterColumns = []string{"Key", "Default", "Allowed", "Meaning"}

// Parameters has a row for each key below s, whose own path is prefix.
func Parameters(s *schema.Schema, prefix string) [][]string {
	var rows [][]string
	for _, field := range s.Fields {
		path, allowed, fallback := input.Join(prefix, field.Key), field.Allowed(), field.Default
		if field.Required {
			fallback = "required"
		}
		inner, innerPath := field, path
		for inner.Item != nil {
			inner, innerPath = inner.Item, innerPath+"[]"
		}
		if inner != field && inner.Type != schema.Object {
			allowed = "a list, each " + inner.Allowed()
		}
		if field.Unit != "" {
			allowed += " (" + field.Unit + ")"
		}
		if field.Type != schema.Object || field.Optional {
			rows = append(rows, []string{path, fallback, allowed, field.Help})
		}
		rows = append(rows, Parameters(inner, innerPath)...)
	}
	return rows
}

// MetricRows has a row for each of a plugin's metrics, and then for the hardware's.
func MetricRows(metrics []wire.Metric) [][]string {
	var rows [][]string
	for _, metric := range slices.Concat(metrics, engine.HardwareMetrics) {
		if !slices.ContainsFunc(rows, func(row []string) bool { return row[0] == metric.Name }) {
			rows = append(rows, []string{metric.Name, metric.Help})
		}
	}
	return rows
}

// Plugin words a plugin's parameters and metrics.
func Plugin(d wire.Description, metrics []wire.Metric) string {
	var out strings.Builder
	out.WriteString(terminal.Clean(d.Name+": "+d.Summary) + "\n\nParameters, under model:\n")
	for _, row := range Parameters(d.Parameters, "") {
		facts := row[2]
		switch row[1] {
		case "":
		case "required":
			facts += "; required"
		default:
			facts += "; default " + row[1]
		}
		out.WriteString("  " + terminal.Clean(row[0]+": "+facts) + "\n")
		if row[3] != "" {
			out.WriteString("      " + terminal.Clean(row[3]) + "\n")
		}
	}
	rows := MetricRows(metrics)
	unitOf := map[string]string{}
	for _, metric := range slices.Concat(engine.HardwareMetrics, metrics) {
		unitOf[metric.Name] = metric.Unit
	}
	for _, row := range rows {
		if unit := unitOf[row[0]]; unit != "" {
			row[1] = strings.TrimSpace(row[1] + " (" + unit + ")")
		}
	}
	return out.String() + "\nMetrics:\n" + terminal.Table(nil, rows)
}
