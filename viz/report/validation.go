package report

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/simsim-go/simsim/internal/base/outdir"
	"github.com/simsim-go/simsim/internal/batch/accuracy"
	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/batch/interval"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/viz/chart"
)

// WriteValidation writes validation.csv, and the error as error.svg and error.png;
// one pair for each slice of the axes after the second.
func WriteValidation(dir string, s *accuracy.Sweep) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	axes, points := s.Grid.Axes, s.Grid.Points[:len(s.Points)]
	header := append(axes.Columns(), "predicted", "measured", "bias", "ci_low", "ci_high", "verdict")
	err := outdir.WriteCSV(filepath.Join(dir, "validation.csv"), header, func(yield func([]string) bool) {
		for i, v := range s.Points {
			row := axes.Cells(points[i])
			for _, figure := range []float64{v.Predicted, v.Measured, v.Bias, v.Low, v.High} {
				row = append(row, units.Format(figure))
			}
			if !yield(append(row, v.Verdict)) {
				return
			}
		}
	})
	for _, plane := range axes.Planes(points) {
		plot, stem := errorPlot(s, plane), filepath.Join(dir, outdir.Slug(plane.Stem("error")))
		err = errors.Join(err, chart.Save(stem+".svg", plot), chart.Save(stem+".png", plot))
	}
	return err
}

func errorPlot(s *accuracy.Sweep, plane *grid.Plane) chart.Lines {
	note := fmt.Sprintf("Means of %d runs, with paired %g%% intervals", len(s.Points[0].Runs), 100*accuracy.Confidence)
	bound := 100 * s.Points[0].Tolerance[1]
	plot := chart.Lines{
		Caption: chart.Caption{Title: "Error of the predicted run time", Note: joined(". ", plane.Label(), note)},
		XLabel:  plane.X.Name, YLabel: "predicted over measured, less 1 (%)", Legend: plane.Y.Name, LogX: plane.X.Log,
		Levels: []chart.Level{{Y: bound, Label: "tolerance"}, {Y: -bound}},
	}
	if !plane.X.Numeric {
		plot.XNames = labels(plane.X)
	}
	for y, value := range plane.Y.Values {
		line := chart.Line{Label: value.Label}
		for x := range plane.X.Values {
			if i, present := plane.Cell(x, y); present {
				v := s.Points[i]
				extend(&line, position(plane.X, x), interval.Estimate{Mean: 100 * v.Bias, Low: 100 * v.Low, High: 100 * v.High})
			}
		}
		plot.Lines = append(plot.Lines, line)
	}
	return plot
}
