package text

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/batch"
	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/host/terminal"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// Estimate words a mean with its interval.
func Estimate(e batch.Estimate) string { return estimateIn(e, "") }

func estimateIn(e batch.Estimate, unit string) string {
	switch {
	case e.N == 0:
		return "-"
	case e.Low < e.High:
		return units.Within(e.Mean, max(e.High-e.Mean, e.Mean-e.Low), unit)
	}
	return units.Show(e.Mean, unit)
}

// estimateOfSome is estimateIn, with the runs that it leaves out.
func estimateOfSome(e batch.Estimate, unit string, left batch.LeftOut) string {
	if left.Count() == 0 {
		return estimateIn(e, unit)
	}
	return fmt.Sprintf("%s (from %d of %d: %s)", estimateIn(e, unit), left.Of-left.Count(), left.Of, left.Why())
}

// SweepHeadline counts a sweep's points and runs.
func SweepHeadline(r *batch.Results) string {
	done := map[bool]string{false: "simulated", true: "solved"}[r.Solved]
	line := fmt.Sprintf("%s: %s, %s %s", r.Manifest.Plugin.Name, terminal.Count(len(r.Points), "point"), terminal.Count(r.Count(batch.OK), "run"), done)
	for i, status := range []batch.Status{batch.Failed, batch.TimedOut, batch.Missing} {
		if n := r.Count(status); n > 0 {
			line += fmt.Sprintf(", %s %s", terminal.Number(float64(n)), []string{"failed", "timed out", "missing"}[i])
		}
	}
	if len(r.Points[0].Runs) > 1 {
		line += fmt.Sprintf("; ± gives %.4g%% intervals", 100*r.Confidence)
	}
	return line
}

// reuse is a line for a sweep that was resumed.
func reuse(r *batch.Results) string {
	if r.Reused == 0 {
		return ""
	}
	return fmt.Sprintf("Resumed: %s from the journal, %s new\n", terminal.Count(r.Reused, "run"), terminal.Number(float64(r.Count(batch.OK)-r.Reused)))
}

// placeCells words a point's values, with their units.
func placeCells(r *batch.Results, point *batch.Point) (cells []string) {
	for a, axis := range r.Axes {
		value, first := axis.Values[point.At[a]], len(cells)
		cells = append(cells, value.Cells...)
		cells[first] = grid.Show(axis, value.Number, cells[first])
	}
	return cells
}

// SweepPoints has a row for each of a sweep's first points, with some of their metrics.
func SweepPoints(r *batch.Results, metrics []string, most int) (columns []string, rows [][]string) {
	columns = slices.Concat(r.Axes.Columns(), []string{"runs"}, metrics)
	if len(r.Goals) > 0 {
		columns = append(columns, "goals")
	}
	for _, point := range r.Points[:min(len(r.Points), most)] {
		done := slices.DeleteFunc(slices.Clone(point.Runs), func(run *batch.Run) bool { return run.Status != batch.OK })
		row := append(placeCells(r, &point), strconv.Itoa(len(done)))
		for _, metric := range metrics {
			row = append(row, estimateOfSome(point.Estimate(metric), r.Unit(metric), point.LeftOut(metric)))
		}
		if len(r.Goals) > 0 {
			row = append(row, string(point.Judge().Verdict()))
		}
		rows = append(rows, row)
	}
	return columns, rows
}

// Sweep words a sweep: all points of a small one, and the size alone of a large one.
func Sweep(r *batch.Results) string {
	const mostPoints = 40
	sections := []string{terminal.Clean(SweepHeadline(r)) + "\n" + reuse(r)}
	if len(r.Points) <= mostPoints {
		metrics := r.Leading()
		for _, goal := range r.Goals {
			if !slices.Contains(metrics, goal.Metric) {
				metrics = append(metrics, goal.Metric)
			}
		}
		sections = append(sections, terminal.Table(SweepPoints(r, metrics, mostPoints)))
	}
	if c := r.Contest(); c != nil {
		wins, clear := make([]int, len(c.Along.Values)), make([]int, len(c.Along.Values))
		var open int
		for _, win := range c.Wins {
			if win.LeftOut.Count() > 0 {
				open++
				continue
			}
			wins[win.Best]++
			if win.Decided() {
				clear[win.Best]++
			}
		}
		var rows [][]string
		for i, value := range c.Along.Values {
			rows = append(rows, []string{value.Label, strconv.Itoa(wins[i]), strconv.Itoa(clear[i])})
		}
		sections = append(sections, terminal.Table([]string{c.Along.Name, "Wins", "Clearly"}, rows))
		if open > 0 {
			sections = append(sections, fmt.Sprintf("No winner at %s, where a rival's mean leaves runs out; winner.csv says why.\n", terminal.Count(open, "place")))
		}
	}
	return strings.Join(sections, "\n")
}

// Goals words the verdicts, and is empty if there are none.
func Goals(judgements batch.Judgements) string { return GoalsIn(judgements, nil) }

// GoalsIn is Goals with the units of a run.
func GoalsIn(judgements batch.Judgements, legend *wire.Legend) string {
	if len(judgements) == 0 {
		return ""
	}
	var rows [][]string
	for _, j := range judgements {
		rows = append(rows, []string{j.Goal.Text, string(j.Verdict), estimateIn(j.Estimate, legend.UnitOf(j.Goal.Metric)), j.Note})
	}
	return "\n" + terminal.Table([]string{"Goal", "Verdict", "Value", ""}, rows)
}
