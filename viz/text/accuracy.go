package text

import (
	"fmt"
	"math"
	"strings"

	"github.com/simsim-go/simsim/internal/base/shell"
	"github.com/simsim-go/simsim/internal/batch/accuracy"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/host/terminal"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

func signedPercent(share float64) string  { return fmt.Sprintf("%+.1f%%", 100*share) }
func microseconds(seconds float64) string { return brief(seconds * 1e6) }

// Network words a fitted network and its residuals.
func Network(n *accuracy.Network) string {
	perByte := fmt.Sprintf("%.3g ns", n.PerByte*1e9)
	if n.PerByte > 0 {
		perByte += fmt.Sprintf(" (%s MB/s)", brief(1e-6/n.PerByte))
	}
	facts := [][]string{{"startup", microseconds(n.Startup) + " µs"}, {"per_byte", perByte}}
	if n.SendOverhead > 0 {
		facts = append(facts, []string{"send_overhead", microseconds(n.SendOverhead) + " µs of CPU"}, []string{"receive_overhead", microseconds(n.ReceiveOverhead) + " µs of CPU"})
	} else {
		facts = append(facts, []string{"CPU for each message", "not in these times, so part of startup"})
	}
	for _, r := range n.Ranges {
		facts = append(facts, []string{"from " + terminal.Number(r.From) + " bytes",
			fmt.Sprintf("%s, startup %s µs, per_byte %.3g ns", r.Mode, microseconds(r.Startup), r.PerByte*1e9)})
	}
	table := wireTable("Residuals", "Bytes", "Measured µs", "Fitted µs", "Residual")
	for _, s := range n.Samples {
		table.Rows = append(table.Rows, []string{terminal.Number(s.Size), microseconds(s.Time), microseconds(s.Fitted), signedPercent(s.Residual)})
	}
	return terminal.Clean("One-way cost of a message, from "+n.Source) + "\n\n" + terminal.Table(nil, facts) + "\n" + Table(table)
}

// Fit words fitted parameters and their errors.
func Fit(f *accuracy.Fit) string {
	var rows [][]string
	var flags []string
	for _, p := range f.Parameters {
		rows = append(rows, []string{p.Path, terminal.Number(p.Start), terminal.Number(p.Value)})
		flags = append(flags, "--set "+shell.Join(p.Path+"="+units.Round(p.Value)))
	}
	table := wireTable("Points", "Settings", "Metric", "Measured", "Predicted", "Error", "")
	for _, p := range f.Points {
		use := ""
		if p.HeldOut {
			use = "left out"
		}
		table.Rows = append(table.Rows, []string{p.Settings, p.Metric, terminal.Number(p.Measured), terminal.Number(p.Predicted), signedPercent(p.Error), use})
	}
	return terminal.Table([]string{"Parameter", "Before", "Fitted"}, rows) + "\n" + Table(table) +
		fmt.Sprintf("\nError (root mean square): %.1f%% on the points left out, %.1f%% on those fitted.\nTo use the fit: %s\n",
			100*f.HoldoutError, 100*f.FitError, terminal.Clean(strings.Join(flags, " ")))
}

var comparisonColumns = []string{"Predicted", "Measured", "Error", "95% interval", "Verdict"}

func comparisonCells(label string, c accuracy.Comparison) []string {
	return []string{
		label, terminal.Number(c.Predicted), terminal.Number(c.Measured), signedPercent(c.Bias), signedPercent(c.Low) + " to " + signedPercent(c.High),
		fmt.Sprintf("%s (tolerance %g to %g%%)", c.Verdict, math.Round(100*c.Tolerance[0]), math.Round(100*c.Tolerance[1])),
	}
}

func liveSetting(v *accuracy.Validation) string {
	n := v.Network
	return fmt.Sprintf("%d live runs, with a unit of time lasting %s s. In place of the config's network, loopback as measured:\n%s µs a message and %.3g ns a byte. A busy thread gets %.1f%% of a core.\nOn one thread, a handler takes %s µs besides its work, and %s µs more beside other threads.\n\n",
		len(v.Runs), units.Round(v.TimeUnit), microseconds(n.Startup+n.SendOverhead+n.ReceiveOverhead), n.PerByte*1e9, 100*v.CoreShare, microseconds(v.Handlers.Mean), microseconds(v.Handlers.Contention))
}

// Validation words predictions beside live runs.
func Validation(v *accuracy.Validation) string {
	rows := [][]string{comparisonCells(v.Metric, v.Comparison)}
	for _, c := range v.Metrics {
		rows = append(rows, comparisonCells(c.Metric, c))
	}
	return liveSetting(v) + terminal.Table(append([]string{"Metric"}, comparisonColumns...), rows)
}

// Validations words the makespans of a sweep's points.
func Validations(s *accuracy.Sweep) string {
	var rows [][]string
	for _, v := range s.Points {
		rows = append(rows, comparisonCells(v.Settings, v.Comparison))
	}
	return liveSetting(s.Points[0]) + terminal.Table(append([]string{"Makespan at"}, comparisonColumns...), rows) +
		fmt.Sprintf("\nThe median error is %.1f%%, and the worst %.1f%%.\n", 100*s.MedianError, 100*s.WorstError)
}

func wireTable(title string, columns ...string) wire.Table {
	return wire.Table{Title: title, Columns: columns}
}
