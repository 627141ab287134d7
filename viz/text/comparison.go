package text

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/batch"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/host/terminal"
)

// Comparison words what differs in the settings, and then in the metrics.
func Comparison(c *batch.Comparison, nameA, nameB string) string {
	const mostRows = 40
	sections := []string{"A: " + terminal.Clean(nameA) + "\nB: " + terminal.Clean(nameB) + "\n"}
	var rows [][]string
	for _, change := range c.Settings {
		rows = append(rows, []string{change.Path, fmt.Sprintf("%.60s", change.A), fmt.Sprintf("%.60s", change.B)})
	}
	if rows == nil {
		sections = append(sections, "The settings are the same.\n")
	} else {
		sections = append(sections, terminal.Table([]string{"Setting", "A", "B"}, rows))
	}
	shown := slices.Clone(c.Differences)
	if len(shown) > mostRows {
		shown = slices.DeleteFunc(shown, func(d batch.Difference) bool { return d.Change == batch.Same })
		shown = shown[:min(len(shown), mostRows)]
	}
	if len(shown) > 0 {
		sections = append(sections, differences(shown, c.Units, c.Points > 1))
	}
	counts := map[batch.Change]int{}
	for _, d := range c.Differences {
		counts[d.Change]++
	}
	summary := fmt.Sprintf("%s at %s: %d higher in B, %d lower, %d the same, %d unknown.\n", terminal.Count(len(c.Differences), "comparison"),
		terminal.Count(c.Points, "point"), counts[batch.Higher], counts[batch.Lower], counts[batch.Same], counts[batch.Unknown])
	if slices.ContainsFunc(c.Differences, func(d batch.Difference) bool { return d.Gap.Low < d.Gap.High }) {
		summary += fmt.Sprintf("± gives paired intervals that all hold together with %.4g%% confidence.\n", 100*c.Confidence)
	}
	if len(shown) < len(c.Differences) {
		summary += "--json lists them all.\n"
	}
	summary += notCompared("Points only in A", c.PointsOnlyInA) + notCompared("Points only in B", c.PointsOnlyInB) +
		notCompared("Metrics only in A", c.MetricsOnlyInA) + notCompared("Metrics only in B", c.MetricsOnlyInB)
	return strings.Join(append(sections, summary), "\n")
}

func differences(list []batch.Difference, unitOf map[string]string, withPoints bool) string {
	mean := func(x float64, unit string) string {
		if math.IsNaN(x) {
			return "-"
		}
		return units.Show(x, unit)
	}
	skipped := 1
	if withPoints {
		skipped = 0
	}
	var rows [][]string
	for _, d := range list {
		var share string
		if ratio := d.Gap.Mean / math.Abs(d.A); !math.IsNaN(ratio) && !math.IsInf(ratio, 0) && ratio != 0 {
			share = fmt.Sprintf("%+.1f%%", 100*ratio)
		}
		verdict := strings.TrimSuffix(string(d.Change)+": "+d.LeftOut.String(), ": ")
		unit := unitOf[d.Metric]
		rows = append(rows, []string{d.Point, d.Metric, mean(d.A, unit), mean(d.B, unit), estimateIn(d.Gap, unit), share, strconv.Itoa(d.Gap.N), verdict}[skipped:])
	}
	return terminal.Table([]string{"Point", "Metric", "A", "B", "B − A", "", "Pairs", "B is"}[skipped:], rows)
}

func notCompared(what string, names []string) string {
	const listed = 5
	if len(names) == 0 {
		return ""
	}
	line := what + ", not compared: " + strings.Join(names[:min(len(names), listed)], "; ")
	if len(names) > listed {
		line += fmt.Sprintf(" and %d more", len(names)-listed)
	}
	return terminal.Clean(line) + "\n"
}
