package batch

import (
	"errors"
	"iter"
	"slices"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"github.com/simsim-go/simsim/internal/base/outdir"
	"github.com/simsim-go/simsim/internal/batch/grid"
)

const problemsFile = "problems.csv"

// Export writes the tables and matrices into the sweep's folder. They depend on
// the runs alone, not on when, where or in which order those were done.
func (r *Results) Export() error {
	files := outdir.NewSet(r.Dir, ".tables")
	for _, export := range []func(*outdir.Set) error{
		r.exportRuns, r.exportSummary, r.exportProblems, r.exportGoals, r.exportWinners, r.exportMatrices, r.exportCurves,
	} {
		if err := export(files); err != nil {
			return err
		}
	}
	return files.Close()
}

func (r *Results) header(columns ...[]string) []string {
	return distinct(slices.Concat(r.Axes.Columns(), slices.Concat(columns...)))
}

func (r *Results) exportRuns(files *outdir.Set) error {
	finished := r.Rows(OK, Failed, TimedOut)
	header := r.header([]string{"replication", "seed", "status", "stop_reason", "fingerprint", "reason"}, r.Metrics)
	rows := func(ofBaseline bool) iter.Seq[[]string] {
		return func(yield func([]string) bool) {
			for _, row := range finished {
				if row.OfBaseline == ofBaseline && !yield(r.runCells(row)) {
					return
				}
			}
		}
	}
	whole, text := parquet.Uint(64), parquet.String()
	types := slices.Concat(r.axisTypes(), []parquet.Node{whole, whole, text, text, text, text},
		slices.Repeat([]parquet.Node{parquet.Leaf(parquet.DoubleType)}, len(r.Metrics)))
	err := errors.Join(
		outdir.WriteCSV(files.Add("runs", ".csv"), header, rows(false)),
		writeParquet(files.Add("runs", ".parquet"), header, types, rows(false)))
	if err == nil && len(r.Baseline) > 0 {
		err = outdir.WriteCSV(files.Add("baselines", ".csv"), header, rows(true))
	}
	return err
}

func (r *Results) runCells(row Row) []string {
	cells := append(r.Axes.Cells(row.Point.At), strconv.Itoa(row.Replication), strconv.FormatUint(row.Seed, 10),
		string(row.Status), row.StopReason, row.Fingerprint, row.Reason)
	for _, metric := range r.Metrics {
		if row.OfBaseline {
			cells = append(cells, number(row.Metric(metric)))
		} else {
			cells = append(cells, number(row.Point.Value(metric, row.Replication)))
		}
	}
	return cells
}

// byPoint yields the rows that each point has, behind the point's own cells.
func (r *Results) byPoint(rowsOf func(*Point) [][]string) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		for i := range r.Points {
			cells := slices.Clip(r.Axes.Cells(r.Points[i].At))
			for _, row := range rowsOf(&r.Points[i]) {
				if !yield(append(cells, row...)) {
					return
				}
			}
		}
	}
}

func (r *Results) exportSummary(files *outdir.Set) error {
	return outdir.WriteCSV(files.Add("summary", ".csv"), r.header([]string{"metric"}, estimateColumns, leftOutColumns), r.byPoint(func(p *Point) (rows [][]string) {
		for _, metric := range r.Metrics {
			rows = append(rows, slices.Concat([]string{metric}, estimateCells(p.Estimate(metric)), leftOutCells(p.LeftOut(metric))))
		}
		return rows
	}))
}

func (r *Results) exportProblems(files *outdir.Set) error {
	var rows [][]string
	for _, row := range r.Rows(Failed, TimedOut, Missing) {
		command, _ := r.Commands(row)
		rows = append(rows, append(r.Axes.Cells(row.Point.At), strconv.FormatBool(row.OfBaseline), strconv.Itoa(row.Replication), string(row.Status), row.Reason, command))
	}
	if rows == nil {
		return nil
	}
	return outdir.WriteCSV(files.Add(problemsFile, ""), r.header([]string{"baseline", "replication", "status", "reason", "command"}), slices.Values(rows))
}

func (r *Results) exportGoals(files *outdir.Set) error {
	if len(r.Goals) == 0 {
		return nil
	}
	return outdir.WriteCSV(files.Add("goals", ".csv"), r.header([]string{"goal", "verdict"}, estimateColumns, leftOutColumns), r.byPoint(func(p *Point) (rows [][]string) {
		for _, j := range p.Judge() {
			rows = append(rows, slices.Concat([]string{j.Goal.Text, string(j.Verdict)}, estimateCells(j.Estimate), leftOutCells(j.LeftOut)))
		}
		return rows
	}))
}

func (r *Results) exportWinners(files *outdir.Set) error {
	c := r.Contest()
	if c == nil {
		return nil
	}
	var rows [][]string
	for _, win := range c.Wins {
		if win.LeftOut.Count() > 0 {
			rows = append(rows, slices.Concat(c.Others.Cells(win.At), []string{"", "", "", "", "", "", "false"}, leftOutCells(win.LeftOut)))
			continue
		}
		var second string
		if win.Second >= 0 {
			second = c.Along.Values[win.Second].Label
		}
		rows = append(rows, append(c.Others.Cells(win.At), c.Along.Values[win.Best].Label, number(win.Estimate.Mean), second,
			number(win.Lead.Mean), number(win.Lead.Low), number(win.Lead.High), strconv.FormatBool(win.Decided()), "0", ""))
	}
	header := distinct(slices.Concat(c.Others.Columns(), []string{"winner", r.Metric, "second", "lead", "lead.ci_low", "lead.ci_high", "decided"}, leftOutColumns))
	if err := outdir.WriteCSV(files.Add("winner", ".csv"), header, slices.Values(rows)); err != nil {
		return err
	}
	return writeMatrices(files, "winner", c.Planes(), func(i int) string { return c.winner(c.Wins[i]) })
}

func (r *Results) exportMatrices(files *outdir.Set) error {
	planes := r.Planes()
	for _, metric := range r.matrixMetrics() {
		if err := writeMatrices(files, metric, planes, func(i int) string { return number(r.Points[i].Estimate(metric).Mean) }); err != nil {
			return err
		}
	}
	if len(r.Goals) == 0 {
		return nil
	}
	return writeMatrices(files, "goals", planes, func(i int) string { return string(r.Points[i].Judge().Verdict()) })
}

// writeMatrices puts the first axis across and the second up, so that both begin bottom-left.
func writeMatrices(files *outdir.Set, subject string, planes []*grid.Plane, cell func(int) string) error {
	for _, plane := range planes {
		header := []string{plane.X.Name}
		if plane.Y.Name != "" {
			header[0] = plane.Y.Name + ` \ ` + plane.X.Name
		}
		for _, value := range plane.X.Values {
			header = append(header, value.Label)
		}
		var rows [][]string
		for y, value := range slices.Backward(plane.Y.Values) {
			row := make([]string, len(header))
			row[0] = value.Label
			if plane.Y.Name == "" {
				row[0] = subject
			}
			for x := range plane.X.Values {
				if i, present := plane.Cell(x, y); present {
					row[x+1] = cell(i)
				}
			}
			rows = append(rows, row)
		}
		if err := outdir.WriteCSV(files.Add(plane.Stem(subject), ".matrix.csv"), header, slices.Values(rows)); err != nil {
			return err
		}
	}
	return nil
}

func (r *Results) exportCurves(files *outdir.Set) error {
	var failure error
	rows := r.byPoint(func(p *Point) (rows [][]string) {
		curves, err := p.Curves()
		if err != nil {
			failure = err
		}
		for _, curve := range curves {
			for i, x := range curve.X {
				rows = append(rows, append([]string{curve.Name, number(x)}, estimateCells(curve.Y[i])...))
			}
		}
		return rows
	})
	for range rows { // only a sweep with a curve gets the file
		err := outdir.WriteCSV(files.Add("series", ".csv"), r.header([]string{"series", "x"}, estimateColumns), rows)
		return errors.Join(err, failure)
	}
	return failure
}
