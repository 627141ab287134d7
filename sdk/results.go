package sdk

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/simsim-go/simsim/internal/sim/wire"
	"github.com/simsim-go/simsim/sdk/stats"
)

// Results is what a model reports. Declare everything during the build. The
// functions given here may be called at any point of a run, and must change
// nothing that handlers read.
type Results struct {
	metrics  []wire.Metric
	values   []func() float64
	declared map[string]bool
	details  []func(*Report)
	view     func() View
	solver   func(Hardware) (Solution, error)
	network  func(Crossing) float64
	cleanups []func()
	stocks   []*stock
	moment   wire.Moment

	units     map[string]string
	headlines []string
}

// Table is rows of text under a title: Title, Columns and Rows, and perhaps the Units of the columns.
//
// Its definition, and those that it names:
//
//	type wire.Table struct {
//		Title string
//		Columns []string
//		Rows [][]string
//		// Units has the unit of the numbers in each of the first columns, or "".
//		Units []string
//	}
type Table = wire.Table

// Series is a curve: Name, XLabel, YLabel, X and Y, and perhaps a range from Low to High.
//
// Its definition, and those that it names:
//
//	type wire.Series struct {
//		Name string
//		// XLabel and YLabel name the axes.
//		XLabel string
//		YLabel string
//		X []float64
//		Y []float64
//		// Low and High, where each point is the mean of several, are their least and greatest Y.
//		Low []float64
//		High []float64
//	}
type Series = wire.Series

// Report is a run's Metrics, Tables, Series, Views, Warnings and Bottleneck.
//
// Its definition, and those that it names:
//
//	type wire.Report struct {
//		Metrics map[string]float64
//		Tables []wire.Table
//		Series []wire.Series
//		Views []wire.View
//		Warnings []string
//		// Bottleneck, if not nil, stands in for the busiest processor.
//		Bottleneck *wire.Bottleneck
//	}
type Report = wire.Report

// View is a model's picture of itself: Title, Nodes, Edges and Tables, with a Note and the meaning of its Marks.
//
// Its definition, and those that it names:
//
//	type wire.View struct {
//		Title string
//		Nodes []wire.ViewNode
//		Edges []wire.ViewEdge
//		Tables []wire.Table
//		// Note says how to read the picture, and Marks what it means that a node is Marked.
//		Note string
//		Marks string
//	}
type View = wire.View

// ViewNode is a shape in a View, at X and Y, with a Label and a colour by Group.
//
// Its definition, and those that it names:
//
//	type wire.ViewNode struct {
//		// X runs right and Y down, in any scale on which neighbours lie about 1 apart.
//		X float64
//		Y float64
//		Label string
//		// Detail shows on pointing at the node.
//		Detail string
//		// Group picks the colour, and names it in the legend.
//		Group string
//		// Shape is circle (the default), box, hexagon, point or text.
//		Shape string
//		// Marked draws attention to the node.
//		Marked bool
//		// Unit is that of a Label which is a number.
//		Unit string
//	}
type ViewNode = wire.ViewNode

// ViewEdge is a line in a View, From and To the nodes of those indexes.
//
// Its definition, and those that it names:
//
//	type wire.ViewEdge struct {
//		From int
//		To int
//		Label string
//		// Group picks the colour; grey if empty.
//		Group string
//		Arrow bool
//	}
type ViewEdge = wire.ViewEdge

// Solution is an analytic answer: its Method, whether that is Exact here, Notes
// on why not, and Metrics under the simulation's names.
//
// Its definition, and those that it names:
//
//	type wire.Solution struct {
//		Method string
//		// Exact says whether the method is exact for these parameters and this
//		// hardware, and Notes why not.
//		Exact bool
//		Notes []string
//		Metrics map[string]float64
//		Tables []wire.Table
//	}
type Solution = wire.Solution

// Metric declares a number. It is left out of a result while it is NaN or infinite.
func (r *Results) Metric(name, help string, value func() float64) {
	if r.declared == nil {
		r.declared = map[string]bool{}
	}
	if r.declared[name] || name == "" {
		panic(fmt.Sprintf("sdk: each metric needs a name of its own, and %q is not", name))
	}
	r.declared[name] = true
	r.metrics, r.values = append(r.metrics, wire.Metric{Name: name, Help: help}), append(r.values, value)
}

// Counter declares a sum.
func (r *Results) Counter(name, help string) *stats.Counter {
	c := new(stats.Counter)
	r.Metric(name, help, c.Value)
	return c
}

// Tally declares name.count, .mean, .variance, .min and .max.
func (r *Results) Tally(name, help string) *stats.Tally {
	t := new(stats.Tally)
	r.declareTally(name, help, t)
	return t
}

func (r *Results) declareTally(name, help string, t *stats.Tally) {
	r.Metric(name+".count", help+": observations", func() float64 { return float64(t.Count()) })
	r.Metric(name+".mean", help+": mean", t.Mean)
	r.Metric(name+".variance", help+": variance", t.Variance)
	r.Metric(name+".min", help+": least", t.Min)
	r.Metric(name+".max", help+": greatest", t.Max)
}

// Quantiles declares what Tally does, and name.p50, .p80, .p90, .p95 and .p99.
func (r *Results) Quantiles(name, help string) *stats.Quantiles { return r.Percentiles(name, help) }

// Level declares name.mean, weighted by simulated time, and name.max.
func (r *Results) Level(name, help string) *stats.Level {
	l := new(stats.Level)
	r.Metric(name+".mean", help+": mean over time", func() float64 { return l.Mean(r.Now()) })
	r.Metric(name+".max", help+": greatest", l.Max)
	return l
}

// Series declares a curve, which sweeps plot.
func (r *Results) Series(name, xLabel, yLabel string) *stats.Series {
	s := new(stats.Series)
	r.OnReport(func(report *Report) {
		if x, y := s.Points(); len(x) > 0 {
			low, high := s.Range()
			report.Series = append(report.Series, Series{Name: name, XLabel: xLabel, YLabel: yLabel, X: x, Y: y, Low: low, High: high})
		}
	})
	return s
}

// OnReport lets add put tables, curves, views, warnings or more metrics in each report.
func (r *Results) OnReport(add func(*Report)) { r.details = append(r.details, add) }

// View gives the debugger a picture of the model.
func (r *Results) View(draw func() View) { r.view = draw }

// Solver gives simsim solve its analytic answer. No LP has started when it runs.
func (r *Results) Solver(solve func(Hardware) (Solution, error)) { r.solver = solve }

// OnClose registers a function to call when the run is dropped, however far it got.
func (r *Results) OnClose(cleanup func()) { r.cleanups = append(r.cleanups, cleanup) }

// Now is, during a report or view, the simulated time up to which the run has gone.
func (r *Results) Now() float64 { return r.moment.Now }

// Makespan is, during a report or view, the time at which the last processor falls
// idle; in a run that is cut off or paused, the same as Now.
func (r *Results) Makespan() float64 { return r.moment.Makespan }

func (r *Results) report(at wire.Moment) (Report, error) {
	r.moment = at
	report := Report{Metrics: make(map[string]float64, len(r.metrics))}
	for i, metric := range r.metrics {
		report.Metrics[metric.Name] = r.values[i]()
	}
	for _, add := range r.details {
		add(&report)
	}
	dropUndefined(report.Metrics)
	if b := report.Bottleneck; b != nil && isUndefined(b.Utilisation) {
		report.Bottleneck = nil
	}
	for i := range report.Series {
		report.Series[i] = definedPoints(report.Series[i])
	}
	return report, nil
}

func (r *Results) close() {
	for _, cleanup := range slices.Backward(r.cleanups) {
		cleanup()
	}
	r.cleanups = nil
}

func isUndefined(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

func dropUndefined(metrics map[string]float64) {
	maps.DeleteFunc(metrics, func(_ string, value float64) bool { return isUndefined(value) })
}

func definedPoints(all Series) Series {
	s := Series{Name: all.Name, XLabel: all.XLabel, YLabel: all.YLabel}
	count := min(len(all.X), len(all.Y))
	ranged := len(all.Low) >= count && len(all.High) >= count
	for i := range count {
		if isUndefined(all.X[i]) || isUndefined(all.Y[i]) || (ranged && (isUndefined(all.Low[i]) || isUndefined(all.High[i]))) {
			continue
		}
		s.X, s.Y = append(s.X, all.X[i]), append(s.Y, all.Y[i])
		if ranged {
			s.Low, s.High = append(s.Low, all.Low[i]), append(s.High, all.High[i])
		}
	}
	return s
}
