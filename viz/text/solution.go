package text

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/host/terminal"
	"github.com/simsim-go/simsim/viz/internal/summary"
)

// Solution words an analytic answer, with the simulation beside it if there is one.
func Solution(s *host.Solution) string {
	verdict := "an approximation here"
	if s.Exact {
		verdict = "exact here"
	}
	var heading strings.Builder
	heading.WriteString(terminal.Clean(fmt.Sprintf("%s, solved by %s: %s", s.Plugin, s.Method, verdict)) + "\n")
	for _, note := range s.Notes {
		heading.WriteString("  - " + terminal.Clean(note) + "\n")
	}
	sections := []string{heading.String()}
	if s.Simulation == nil {
		sections = append(sections, listMetrics(s.Metrics, s.Legend))
	} else {
		sections = append(sections, comparison(s))
	}
	for _, table := range s.Tables {
		sections = append(sections, Table(summary.Table(table, s.Legend)))
	}
	return strings.Join(sections, "\n")
}

func comparison(s *host.Solution) string {
	run := s.Simulation
	header := []string{"Metric", "Solved", "Simulated", "Error"}
	var rows [][]string
	for _, name := range slices.Sorted(maps.Keys(s.Metrics)) {
		unit := s.Legend.UnitOf(name)
		row := []string{name, exact(s.Metrics[name], unit), "-", "-"}
		if simulated, known := run.Metrics[name]; known {
			row[2] = exact(simulated, unit)
		}
		if relative, known := s.Errors[name]; known {
			row[3] = fmt.Sprintf("%+.2f%%", 100*relative)
		}
		if interval := confidenceInterval(run.Metrics, name, unit); interval != "" {
			header, row = append(header[:4], "Simulation's interval"), append(row, interval)
		}
		rows = append(rows, row)
	}
	note := fmt.Sprintf("  (simulated with seed %d, %s events)\n", run.Seed, terminal.Number(float64(run.Events)))
	if run.Partial {
		note += "  " + summary.Ending("interrupted") + "\n"
	}
	return terminal.Table(header, rows) + note
}

// confidenceInterval words X.ci_low and X.ci_high for the metric X or X.mean.
func confidenceInterval(metrics map[string]float64, name, unit string) string {
	stem := strings.TrimSuffix(name, ".mean")
	low, hasLow := metrics[stem+".ci_low"]
	high, hasHigh := metrics[stem+".ci_high"]
	if !hasLow || !hasHigh {
		return ""
	}
	return exact(low, unit) + " to " + exact(high, unit)
}

// exact has enough digits to show where a solution and a simulation part.
func exact(value float64, unit string) string { return units.Digits(value, unit, 6) }
