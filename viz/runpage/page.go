// Package runpage writes one run as a page that needs no network and no script.
// It is for SimSim's own tools.
package runpage

import (
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/batch"
	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/sim/inspect"
	"github.com/simsim-go/simsim/internal/sim/trace"
	"github.com/simsim-go/simsim/internal/sim/wire"
	"github.com/simsim-go/simsim/viz/chart"
	"github.com/simsim-go/simsim/viz/internal/summary"
	"github.com/simsim-go/simsim/viz/view"
)

const maxPlots = 24 // of distributions, and of series

//go:embed page.html
var source string

// Run is what the page shows. All but Result may be absent.
type Run struct {
	Config string
	Result *host.Result
	Goals  batch.Judgements
	Path   *trace.Path
	// Whole spans the run, and Detail the request of the Path, or else the last events.
	Whole, Detail inspect.Timeline
}

type processor struct {
	Cells       []string
	Utilisation float64
}

type figure struct {
	Caption string
	SVG     template.HTML
}

type content struct {
	Title, Subtitle, Omitted, ProcessorNote, PathTitle, PathAdvice string

	Warnings, ProcessorColumns []string
	Answer, Metrics            []summary.Line
	Goals, Distributions       wire.Table
	Tables, PathTables         []wire.Table
	Percentiles, Series        []template.HTML
	Processors                 []processor
	Timelines                  []figure
	Views                      template.HTML
}

// Write writes the page.
func (run Run) Write(w io.Writer) error {
	r := run.Result
	c := content{
		Title:    summary.Title(r),
		Subtitle: fmt.Sprintf("%s · %s events · fingerprint %s", run.Config, units.Show(float64(r.Events), ""), r.Fingerprint),
		Warnings: r.Warnings, Answer: summary.Answer(r), Distributions: summary.Distributions(r), ProcessorColumns: summary.ProcessorColumns,
		Goals: wire.Table{Columns: []string{"Goal", "Verdict", "Value"}}, Timelines: run.timelines(),
	}
	for _, j := range run.Goals {
		c.Goals.Rows = append(c.Goals.Rows, []string{j.Goal.Text, string(j.Verdict), summary.Value(r, j.Goal.Metric)})
	}
	c.plot(r)
	shown, note := summary.Processors(r)
	c.ProcessorNote = note
	for _, p := range shown {
		c.Processors = append(c.Processors, processor{summary.ProcessorRow(p, r.Legend), p.Utilisation})
	}
	if run.Path != nil {
		c.PathTitle, c.PathTables, c.PathAdvice = summary.Path(run.Path, r.Legend.Unit(units.Time))
	}
	if len(r.Views) > 0 {
		c.Views = template.HTML(view.WithUnits(r.Legend, r.Views...))
	}
	for _, table := range r.Tables {
		c.Tables = append(c.Tables, summary.Table(table, r.Legend))
	}
	for _, row := range summary.Others(r) {
		c.Metrics = append(c.Metrics, summary.Line{Label: row[0], Value: row[1], Note: r.Legend.Help(row[0])})
	}
	return template.Must(template.New("run").Parse(source)).Execute(w, c)
}

func (c *content) plot(r *host.Result) {
	quantities := summary.Quantities(r)
	for _, q := range quantities[:min(len(quantities), maxPlots)] {
		c.Percentiles = append(c.Percentiles, template.HTML(chart.SVG(percentiles(r, q))))
	}
	for _, s := range r.Series[:min(len(r.Series), maxPlots)] {
		count := min(len(s.X), len(s.Y))
		xUnit, yUnit := r.Legend.AxesOf(s)
		x, y := units.MultipleForAll(s.X, xUnit), units.MultipleForAll(s.Y, yUnit)
		lines := chart.Lines{
			Caption: chart.Caption{Title: s.Name}, XLabel: x.Label(s.XLabel), YLabel: y.Label(s.YLabel),
			Lines: []chart.Line{{X: x.Convert(s.X[:count]), Y: y.Convert(s.Y[:count]), Low: y.Convert(s.Low), High: y.Convert(s.High)}},
		}
		c.Series = append(c.Series, template.HTML(chart.SVG(lines)))
	}
	if max(len(quantities), len(r.Series)) > maxPlots {
		c.Omitted = fmt.Sprintf("Only the first %d distributions and series are plotted. result.json has them all.", maxPlots)
	}
}

// percentiles plots a quantity from its least value to its greatest.
func percentiles(r *host.Result, q summary.Quantity) chart.Lines {
	in := units.MultipleFor(r.Metrics[q.Name+".mean"], r.Legend.UnitOf(q.Name+".mean"))
	metric := func(part string) float64 {
		value, reported := r.Metrics[q.Name+"."+part]
		if !reported {
			return math.NaN()
		}
		return value / in.Size
	}
	plot := chart.Lines{
		Caption: chart.Caption{Title: q.Name}, XLabel: "percentile",
		YLabel: in.Label(cmp.Or(strings.TrimSuffix(r.Legend.Help(q.Name+".mean"), ": mean"), q.Name)),
		XNames: slices.Concat([]string{"min"}, q.Percentiles, []string{"max"}),
		Levels: []chart.Level{{Y: metric("mean"), Label: "mean " + summary.Value(r, q.Name+".mean")}},
		LogY:   metric("max") > 100*metric("p50"),
	}
	var line chart.Line
	for i, part := range plot.XNames {
		line.X, line.Y = append(line.X, float64(i)), append(line.Y, metric(part))
		line.Low, line.High = append(line.Low, metric(part+".ci_low")), append(line.High, metric(part+".ci_high"))
	}
	plot.Lines = []chart.Line{line}
	return plot
}

func (run Run) timelines() (figures []figure) {
	add := func(what string, t inspect.Timeline) {
		if len(t.Rows) == 0 {
			return
		}
		switch {
		case t.Heat == nil:
			what += ": work as bars and messages as arrows, coloured by kind"
		case t.Busy:
			what += ", shaded by the time spent computing"
		default:
			what += ", shaded by the number of events"
		}
		if t.Band > 1 {
			what += fmt.Sprintf(", with %d processors to a row", t.Band)
		}
		figures = append(figures, figure{what + ".", template.HTML(view.Timeline(t, run.Result.Legend.Unit(units.Time)))})
	}
	add("The whole run", run.Whole)
	if run.Path != nil && run.Path.Request != nil {
		add("The request, whose path is black", run.Detail)
	} else if run.Whole.Heat != nil {
		add("The last events", run.Detail)
	}
	return figures
}
