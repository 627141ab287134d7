package batch

import (
	"cmp"
	"encoding/json"
	"math"
	"path/filepath"
	"slices"

	"github.com/simsim-go/simsim/batch/internal/journal"
	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/batch/interval"
	"github.com/simsim-go/simsim/internal/conf/input"
)

// Axis is one dimension of a sweep: its Name, its Columns in tables, and its Values.
//
// Its definition, and those that it names:
//
//	type grid.Axis struct {
//		Name string
//		// Columns are the paths, or the name for an axis of cases.
//		Columns []string
//		// Types has one for each column; see [Axis.Type]. Unit is that of the first one's numbers, if known.
//		Types []grid.ColumnType
//		Unit string
//		// Numeric says that every value has a Number, and that they rise.
//		Numeric bool
//		Log bool
//		Values []grid.Value
//	}
//	// Type is that of a column. The first release stored no types, but it did mark an
//	// axis whose key takes numbers.
//	func (Axis) Type(column int) grid.ColumnType
//
//	type grid.ColumnType string
//
//	type grid.Setting struct {
//	}
//	// Relocated is the argument of --set with other paths for some of its files.
//	func (Setting) Relocated(places map[string]string) string
//	// String is the argument of --set that does the same, from any folder.
//	func (Setting) String() string
//	// MarshalText is String.
//	func (Setting) MarshalText() ([]byte, error)
//	// UnmarshalText reverses MarshalText.
//	func (Setting) UnmarshalText(text []byte) error
//
//	type grid.Value struct {
//		Label string
//		Number float64
//		// Cells has a text for each column, in which units are converted.
//		Cells []string
//		Settings []grid.Setting
//	}
type Axis = grid.Axis

// Design is what a sweep varies and compares.
type Design struct {
	Axes grid.Axes `json:"axes"`
	// Sampled says that the points fill no grid.
	Sampled    bool    `json:"sampled,omitempty"`
	Solved     bool    `json:"solved,omitempty"`
	Confidence float64 `json:"confidence"`
	// Metric is what gain and winner are about, and Highest whether more of it is better.
	Metric   string         `json:"metric,omitempty"`
	Highest  bool           `json:"highest,omitempty"`
	Baseline []grid.Setting `json:"baseline,omitempty"`
	// Winner names the axis along which the best value is wanted, if any.
	Winner string `json:"winner,omitempty"`
	// Plot has patterns for the metrics that the user wants to see.
	Plot  []string `json:"plot,omitempty"`
	Goals Goals    `json:"goals,omitempty"`
	// Scale is linear or log for the metrics in plots; anything else leaves it to their values.
	Scale string `json:"scale,omitempty"`
	// Surface asks for each heat map also as a surface.
	Surface bool `json:"surface,omitempty"`
}

// plan is all that results need besides the journal, so a folder can be read
// without its config or plugin.
type plan struct {
	Version int `json:"version"`
	Design
	Replications replications   `json:"replications"`
	Points       []plannedPoint `json:"points"`
}

type plannedPoint struct {
	At grid.Point `json:"at"`
	variant
	Baseline *variant `json:"baseline,omitempty"`
}

func readPlan(dir string) (*plan, error) {
	path := filepath.Join(dir, planFile)
	p, err := readVersioned[plan](path)
	if err == nil && !p.sound() {
		return nil, damaged(path)
	}
	return p, err
}

func (p *plan) sound() bool {
	for _, axis := range p.Axes {
		if len(axis.Columns) == 0 || slices.ContainsFunc(axis.Values, func(v grid.Value) bool { return len(v.Cells) != len(axis.Columns) }) {
			return false
		}
	}
	for _, point := range p.Points {
		if len(point.At) != len(p.Axes) || (point.Baseline != nil) != (len(p.Baseline) > 0) {
			return false
		}
		for a, i := range point.At {
			if i < 0 || i >= len(p.Axes[a].Values) {
				return false
			}
		}
	}
	r := p.Replications
	return len(p.Points) > 0 && r.Min >= 1 && r.Min <= r.Max && r.Max <= MaxRuns && r.Min*len(p.Points) <= MaxRuns &&
		p.Confidence > 0 && p.Confidence < 1 && (p.Winner == "" || p.Axes.Index(p.Winner) >= 0)
}

// losses lists what an earlier sweep varied and this one does not. Either may be nil.
func (p *plan) losses(earlier *plan) (lost []string) {
	if p == nil || earlier == nil {
		return nil
	}
	for _, column := range earlier.Axes.Columns() {
		if p.Axes.Index(column) < 0 {
			lost = append(lost, input.Quote(column)+" was an axis, and is none")
		}
	}
	if earlier.Solved != p.Solved {
		lost = append(lost, "one sweep solves, and the other simulates")
	}
	return lost
}

// variants yields those of the points and their baselines. A nil plan has none.
func (p *plan) variants(yield func(*variant) bool) {
	for i := 0; p != nil && i < len(p.Points); i++ {
		point := &p.Points[i]
		if !yield(&point.variant) || (point.Baseline != nil && !yield(point.Baseline)) {
			return
		}
	}
}

func (p *plan) save(dir string) error {
	data, err := json.Marshal(p)
	if err != nil {
		return err
	}
	return update(filepath.Join(dir, planFile), append(data, '\n'))
}

func (p *plan) adaptive() bool { return p.Replications.Min < p.Replications.Max }

// point gathers a point's runs in order, up to the first number that satisfies the
// replication rule, so that later runs in the journal change nothing. Until the
// rule is satisfied the runs include missing ones.
func (p *plan) point(i int, runs *journal.Journal) Point {
	planned, rule := p.Points[i], p.Replications
	point := Point{At: planned.At, design: &p.Design}
	find := func(v variant, replication int) *Run {
		id := journal.ID{Key: v.Key, Replication: replication}
		if run := runs.Find(id); run != nil {
			return run
		}
		return &Run{Outcome: journal.Outcome{ID: id, Seed: v.seedOf(replication), Status: Missing}}
	}
	var sample interval.Sample
	complete := true
	for r := range rule.Max {
		point.Runs = append(point.Runs, find(planned.variant, r))
		if planned.Baseline != nil {
			point.Baselines = append(point.Baselines, find(*planned.Baseline, r))
			complete = complete && point.Baselines[r].Status != Missing
		}
		complete = complete && point.Runs[r].Status != Missing
		if !p.adaptive() {
			continue
		}
		sample.Add(point.Value(cmp.Or(rule.Metric, p.Metric, makespan), r))
		if r+1 < rule.Min {
			continue
		}
		// A mean that leaves runs out is never precise. With no value at all, more runs would only fail too.
		e := sample.Estimate(p.Confidence)
		point.Imprecise = e.N < r+1 || e.High-e.Mean > rule.Precision*math.Abs(e.Mean)
		if !point.Imprecise || !complete || e.N == 0 {
			break
		}
	}
	point.Imprecise = point.Imprecise && complete
	return point
}
