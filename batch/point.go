package batch

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/batch/internal/journal"
	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/batch/interval"
)

// Run is one replication of a point: its Replication, Seed, Status, Reason for
// failing, StopReason and Fingerprint, and its numbers by Metric(name).
//
// Its definition, and those that it names:
//
//	type journal.Run struct {
//		journal.Outcome
//	}
//	// Metric is the run's value of that name, or NaN.
//	func (Run) Metric(name string) float64
//	// MetricNames lists the run's metrics in order. The caller must not change the list.
//	func (Run) MetricNames() []string
//	// Details reads the run's curves and views from the disk.
//	func (Run) Details() (details journal.Details, err error)
//
//	type journal.Details struct {
//		Series []wire.Series
//		Views []wire.View
//	}
//
//	type journal.ID struct {
//		// Key is a hash of all that decides the run, but for its replication.
//		Key string
//		Replication int
//	}
//
//	type journal.Outcome struct {
//		journal.ID
//		Seed uint64
//		Status journal.Status
//		// Reason says why the run failed, and Refused that its config was to blame.
//		Reason string
//		Refused bool
//		StopReason string
//		Fingerprint string
//		// Busiest is the processor with the highest utilisation.
//		Busiest string
//		Warnings []string
//		// Build is the ID of the build that did the run. The first release left it out.
//		Build string
//	}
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
//
//	type wire.Table struct {
//		Title string
//		Columns []string
//		Rows [][]string
//		// Units has the unit of the numbers in each of the first columns, or "".
//		Units []string
//	}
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
//
//	type wire.ViewEdge struct {
//		From int
//		To int
//		Label string
//		// Group picks the colour; grey if empty.
//		Group string
//		Arrow bool
//	}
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
type Run = journal.Run

// Status is how a run ended.
//
// Its definition, and those that it names:
//
//	type journal.Status string
type Status = journal.Status

// The statuses.
const (
	OK       = journal.OK
	Failed   = journal.Failed
	TimedOut = journal.TimedOut
	Missing  = journal.Missing
)

// Estimate is the Mean of N values, with its interval from Low to High. What is unknown is NaN.
//
// Its definition, and those that it names:
//
//	type interval.Estimate struct {
//		Mean float64
//		Low float64
//		High float64
//		N int
//	}
//	// HasInterval reports whether Low and High are known.
//	func (Estimate) HasInterval() bool
//	// Bounds is the interval, or the mean twice if there is none.
//	func (Estimate) Bounds() (low float64, high float64)
//	// Differs reports whether value lies outside the bounds.
//	func (Estimate) Differs(value float64) bool
type Estimate = interval.Estimate

// The metrics that a baseline adds, besides baseline.METRIC. Gain is by how much a
// point is better than its baseline, and Speedup how many times.
const (
	Gain    = "gain"
	Speedup = "gain.speedup"
)

const (
	makespan       = "makespan"
	events         = "events"
	baselinePrefix = "baseline."
)

// Point is one setting of all axes, with its runs.
type Point struct {
	// At has the index of a value for each axis.
	At grid.Point
	// Runs and Baselines are in the order of replications.
	Runs, Baselines []*Run
	// Imprecise says that the most replications allowed left the interval too wide,
	// or that it cannot be judged since it leaves runs out.
	Imprecise bool

	design *Design
}

func (p *Point) count(statuses ...Status) (n int) {
	for _, runs := range [][]*Run{p.Runs, p.Baselines} {
		for _, run := range runs {
			if slices.Contains(statuses, run.Status) {
				n++
			}
		}
	}
	return n
}

// Value is a metric in one replication, or NaN.
func (p *Point) Value(metric string, replication int) float64 {
	if p.Baselines != nil {
		switch name, ofBaseline := strings.CutPrefix(metric, baselinePrefix); {
		case ofBaseline:
			return p.Baselines[replication].Metric(name)
		case metric == Gain:
			larger, smaller := p.pair(replication)
			return larger - smaller
		case metric == Speedup:
			if larger, smaller := p.pair(replication); smaller != 0 {
				return larger / smaller
			}
			return math.NaN()
		}
	}
	return p.Runs[replication].Metric(metric)
}

// pair orders a run and its baseline so that the first is the larger where the run is better.
func (p *Point) pair(replication int) (larger, smaller float64) {
	metric := cmp.Or(p.design.Metric, makespan)
	own, baseline := p.Runs[replication].Metric(metric), p.Baselines[replication].Metric(metric)
	if p.design.Highest {
		return own, baseline
	}
	return baseline, own
}

// Estimate is a metric's mean over the runs that have it. That of Gain has the
// paired-t interval. A single run brings its own interval, if it has one.
func (p *Point) Estimate(metric string) Estimate {
	if metric == Speedup && p.Baselines != nil {
		above, below := make([]float64, len(p.Runs)), make([]float64, len(p.Runs))
		for r := range p.Runs {
			above[r], below[r] = p.pair(r)
		}
		return interval.Ratio(above, below, p.design.Confidence)
	}
	if len(p.Runs) == 1 {
		return ofOneRun(metric, func(name string) float64 { return p.Value(name, 0) })
	}
	var sample interval.Sample
	for r := range p.Runs {
		sample.Add(p.Value(metric, r))
	}
	return sample.Estimate(p.design.Confidence)
}

// ofOneRun follows the convention that X.mean may come with X.ci_low and
// X.ci_high, and any M with M.ci_low and M.ci_high.
func ofOneRun(metric string, value func(string) float64) Estimate {
	e := interval.None()
	e.Mean = value(metric)
	if math.IsNaN(e.Mean) {
		return e
	}
	e.N = 1
	for _, stem := range []string{metric, strings.TrimSuffix(metric, ".mean")} {
		if low := value(stem + ".ci_low"); !math.IsNaN(low) && low <= value(stem+".ci_high") {
			e.Low, e.High = low, value(stem+".ci_high")
			break
		}
	}
	return e
}

// Unstable reports whether a run of the point stopped because its system was overloaded.
func (p *Point) Unstable() bool {
	return slices.ContainsFunc(p.Runs, func(run *Run) bool { return run.StopReason == unstable })
}

// overloaded is Unstable, or under the solver that the point has no solution.
func (p *Point) overloaded() bool { return p.Unstable() || p.Runs[0].StopReason == unsolved }

// Judge judges the sweep's goals at this point.
func (p *Point) Judge() Judgements { return p.design.Goals.judge(p.Estimate, p.LeftOut, p.Unstable()) }

// lead is by how much a metric is higher here than at another point, under the same seeds.
func (p *Point) lead(other *Point, metric string) Estimate {
	var sample interval.Sample
	for r := range min(len(p.Runs), len(other.Runs)) {
		sample.Add(p.Value(metric, r) - other.Value(metric, r))
	}
	e := sample.Estimate(p.design.Confidence)
	if own, theirs := p.Estimate(metric), other.Estimate(metric); e.N == 1 && own.HasInterval() && theirs.HasInterval() {
		e.Low, e.High = own.Low-theirs.High, own.High-theirs.Low
	}
	return e
}
