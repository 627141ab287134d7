package batch

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"

	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/host/terminal"
)

// Replicate runs a config alone, whatever its sweep section says, and keeps no
// folder. The results serve for [Compare], but cannot be exported and have no series.
func Replicate(ctx context.Context, cfg *config.Config, replications int, options Options) (*Results, error) {
	cfg, err := cfg.With("sweep", "{replications: "+strconv.Itoa(replications)+"}")
	if err != nil {
		return nil, err
	}
	sweep, err := NewSweep(ctx, cfg, options)
	if err != nil {
		return nil, err
	}
	defer sweep.Close()
	dir, err := os.MkdirTemp("", "simsim-compare")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	return sweep.Run(ctx, dir)
}

// CompareOptions say what counts as a difference. The zero value takes any in any metric.
type CompareOptions struct {
	// Metrics has patterns for those to compare, in which * stands for any text.
	Metrics []string
	// Tolerance is the share of the first mean by which the second may differ.
	Tolerance float64
	// Confidence holds for all intervals together; 0 is 0.95.
	Confidence float64
}

// Comparison is how one experiment, B, differs from another, A.
type Comparison struct {
	Settings []SettingChange `json:"settings"`
	// Points is how many both have, and PointsOnlyInA and PointsOnlyInB label the others.
	Points        int      `json:"points"`
	PointsOnlyInA []string `json:"points_only_in_a,omitempty"`
	PointsOnlyInB []string `json:"points_only_in_b,omitempty"`
	// MetricsOnlyInA and MetricsOnlyInB are not compared.
	MetricsOnlyInA []string `json:"metrics_only_in_a,omitempty"`
	MetricsOnlyInB []string `json:"metrics_only_in_b,omitempty"`
	// Confidence is the chance that all intervals hold their true differences.
	Confidence  float64      `json:"confidence"`
	Differences []Difference `json:"differences"`
	// Units has those of the metrics, where A and B agree on them.
	Units map[string]string `json:"units,omitempty"`
}

// SettingChange is a config path, or a part of the build, with its two values.
type SettingChange struct {
	Path string `json:"path"`
	A    string `json:"a"`
	B    string `json:"b"`
}

// Change is what a difference shows of B.
type Change string

// The changes. Same is no difference beyond both doubt and the tolerance, and
// Unknown one that leaves runs out.
const (
	Same    Change = "same"
	Higher  Change = "higher"
	Lower   Change = "lower"
	Unknown Change = "unknown"
)

// Difference is one metric at one point.
type Difference struct {
	Point, Metric string
	// A and B are the means, and Gap is B − A, over the replications that both have.
	A, B    float64
	Gap     Estimate
	Change  Change
	LeftOut LeftOut
}

// MarshalJSON leaves out the numbers that are unknown.
func (d Difference) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Point  string   `json:"point"`
		Metric string   `json:"metric"`
		A      *float64 `json:"a,omitempty"`
		B      *float64 `json:"b,omitempty"`
		Gap    *float64 `json:"difference,omitempty"`
		Low    *float64 `json:"ci_low,omitempty"`
		High   *float64 `json:"ci_high,omitempty"`
		N      int      `json:"n"`
		Change Change   `json:"change"`
		Note   string   `json:"note,omitempty"`
	}{d.Point, d.Metric, known(d.A), known(d.B), known(d.Gap.Mean), known(d.Gap.Low), known(d.Gap.High), d.Gap.N, d.Change, d.LeftOut.String()})
}

// Compare pairs the runs of the points that two sweeps share, replication by replication.
func Compare(a, b *Results, options CompareOptions) (*Comparison, error) {
	c := &Comparison{Settings: settingChanges(a, b), Confidence: cmp.Or(options.Confidence, 0.95), Differences: []Difference{}}
	pairs := c.pairPoints(a, b)
	if len(pairs) == 0 {
		return nil, input.Errorf("the sweeps have no point in common: the first begins with %s, and the second with %s",
			terminal.Clean(c.PointsOnlyInA[0]), terminal.Clean(c.PointsOnlyInB[0]))
	}
	metrics, err := c.chooseMetrics(a, b, options.Metrics)
	if err != nil {
		return nil, err
	}
	c.Units = unitsOf(metrics, a.Unit)
	maps.DeleteFunc(c.Units, func(metric, unit string) bool { return b.Unit(metric) != unit })
	// Bonferroni's bound: among many intervals, some would else exclude zero by chance alone.
	var uncertain int
	for _, pair := range pairs {
		for _, metric := range metrics {
			if gap := difference(pair, metric, c.Confidence).Gap; gap.Low < gap.High {
				uncertain++
			}
		}
	}
	level := 1 - (1-c.Confidence)/float64(max(uncertain, 1))
	for _, pair := range pairs {
		for _, metric := range metrics {
			d := difference(pair, metric, level)
			if d.LeftOut.Undefined == d.LeftOut.Of && !slices.Contains(options.Metrics, metric) {
				continue // the metric does not exist at this point
			}
			d.Point = a.Axes.Label(pair[0].At)
			d.Change = d.judge(options.Tolerance)
			c.Differences = append(c.Differences, d)
		}
	}
	return c, nil
}

func difference(pair [2]*Point, metric string, confidence float64) Difference {
	n := min(len(pair[0].Runs), len(pair[1].Runs))
	a, b := pair[0].first(n, confidence), pair[1].first(n, confidence)
	return Difference{
		Metric: metric, A: a.Estimate(metric).Mean, B: b.Estimate(metric).Mean,
		Gap: b.lead(a, metric), LeftOut: a.LeftOut(metric).Plus(b.LeftOut(metric)),
	}
}

// first is the point with only its first replications, at another confidence level.
func (p *Point) first(n int, confidence float64) *Point {
	design := *p.design
	design.Confidence = confidence
	return &Point{At: p.At, Runs: p.Runs[:n], Baselines: p.Baselines[:min(n, len(p.Baselines))], design: &design}
}

func (d Difference) judge(tolerance float64) Change {
	low, high := d.Gap.Bounds()
	allowed := max(tolerance, rounding) * math.Abs(d.A)
	switch {
	case d.LeftOut.Count() > 0:
		return Unknown
	case low > allowed:
		return Higher
	case high < -allowed:
		return Lower
	}
	return Same
}

// pairPoints matches points by their values on the axes, in whichever order the axes stand.
func (c *Comparison) pairPoints(a, b *Results) (pairs [][2]*Point) {
	place := func(r *Results, i int) string {
		cells := r.Axes.Cells(r.Points[i].At)
		for k, column := range r.Axes.Columns() {
			cells[k] = column + "=" + cells[k]
		}
		slices.Sort(cells)
		return fmt.Sprintf("%q", cells)
	}
	unpaired := map[string]*Point{}
	for i := range b.Points {
		unpaired[place(b, i)] = &b.Points[i]
	}
	for i := range a.Points {
		at := place(a, i)
		if other := unpaired[at]; other != nil {
			pairs = append(pairs, [2]*Point{&a.Points[i], other})
			delete(unpaired, at)
		} else {
			c.PointsOnlyInA = append(c.PointsOnlyInA, a.Axes.Label(a.Points[i].At))
		}
	}
	for i, point := range b.Points {
		if unpaired[place(b, i)] != nil {
			c.PointsOnlyInB = append(c.PointsOnlyInB, b.Axes.Label(point.At))
		}
	}
	c.Points = len(pairs)
	return pairs
}

// chooseMetrics takes all that both have, or those asked for. One of those that a
// side lacks is compared all the same, and comes out as unknown.
func (c *Comparison) chooseMetrics(a, b *Results, patterns []string) (chosen []string, err error) {
	inA, inB := map[string]bool{}, map[string]bool{}
	for _, metric := range a.Metrics {
		inA[metric] = true
	}
	all := slices.Clone(a.Metrics)
	for _, metric := range b.Metrics {
		inB[metric] = true
		if !inA[metric] {
			all = append(all, metric)
		}
	}
	asked := map[string]bool{}
	for _, pattern := range patterns {
		matches := grid.Matching(all, pattern)
		if len(matches) == 0 {
			return nil, input.Errorf("no run has the metric %s; %s", input.Quote(pattern), terminal.Clean(input.Choices(pattern, all)))
		}
		for _, metric := range matches {
			asked[metric] = true
		}
	}
	for _, metric := range all {
		switch {
		case asked[metric] || (len(patterns) == 0 && inA[metric] && inB[metric]):
			chosen = append(chosen, metric)
		case len(patterns) > 0:
		case inA[metric]:
			c.MetricsOnlyInA = append(c.MetricsOnlyInA, metric)
		default:
			c.MetricsOnlyInB = append(c.MetricsOnlyInB, metric)
		}
	}
	return chosen, nil
}

func settingChanges(a, b *Results) []SettingChange {
	changes := []SettingChange{}
	note := func(path, inA, inB string) {
		if inA != inB {
			changes = append(changes, SettingChange{path, inA, inB})
		}
	}
	first, second := a.Manifest, b.Manifest
	note("plugin", first.Plugin.Name, second.Plugin.Name)
	note("plugin's SHA-256", fmt.Sprintf("%.12s", first.Plugin.SHA256), fmt.Sprintf("%.12s", second.Plugin.SHA256))
	note("SimSim", first.SimSim+", kernel "+first.Kernel, second.SimSim+", kernel "+second.Kernel)
	note("solved", strconv.FormatBool(a.Solved), strconv.FormatBool(b.Solved))
	note("sweep.baseline", fmt.Sprint(a.Baseline), fmt.Sprint(b.Baseline))
	walkDifferences("", first.setupByContent(), second.setupByContent(), func(path string, inA, inB *tree.Node) { note(path, word(inA), word(inB)) })
	for _, axis := range a.Axes { // a case may keep its name and change its meaning
		other := b.Axes.Index(axis.Columns[0])
		if other < 0 || axis.Numeric {
			continue
		}
		meanings := map[string][]grid.Setting{}
		for _, value := range b.Axes[other].Values {
			meanings[value.Label] = value.Settings
		}
		for _, value := range axis.Values {
			if settings, shared := meanings[value.Label]; shared {
				note(axis.Name+"="+value.Label, fmt.Sprint(value.Settings), fmt.Sprint(settings))
			}
		}
	}
	return changes
}

func (m *Manifest) setupByContent() *tree.Node {
	digests := map[string]string{}
	for path := range m.Inputs {
		digests[path] = fmt.Sprintf("%.12s", m.inputs().Digest(path))
	}
	return byContent(m.Config, digests)
}
