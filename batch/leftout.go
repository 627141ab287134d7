package batch

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/internal/host/terminal"
)

// LeftOut counts, by cause, the replications that a mean leaves out.
type LeftOut struct {
	// Of is the number of replications asked for.
	Of int
	// Failed includes those that timed out. Undefined ones ended well, but the
	// metric was absent, infinite or NaN.
	Failed, Missing, Undefined int
}

// Count is how many are left out.
func (l LeftOut) Count() int { return l.Failed + l.Missing + l.Undefined }

// Plus adds the counts of two means.
func (l LeftOut) Plus(other LeftOut) LeftOut {
	return LeftOut{l.Of + other.Of, l.Failed + other.Failed, l.Missing + other.Missing, l.Undefined + other.Undefined}
}

// Why lists the causes, as in "2 failed, 17 gave no finite value".
func (l LeftOut) Why() string {
	var causes []string
	for i, count := range []int{l.Failed, l.Missing, l.Undefined} {
		if count > 0 {
			causes = append(causes, terminal.Number(float64(count))+" "+[]string{"failed", "not yet run", "gave no finite value"}[i])
		}
	}
	return strings.Join(causes, ", ")
}

// String is a whole clause, and empty if none is left out.
func (l LeftOut) String() string {
	if l.Count() == 0 {
		return ""
	}
	return fmt.Sprintf("%s of %s left out: %s", terminal.Number(float64(l.Count())), terminal.Count(l.Of, "run"), l.Why())
}

// LeftOut says which replications are not in the [Point.Estimate] of a metric.
func (p *Point) LeftOut(metric string) LeftOut {
	paired := p.Baselines != nil && (metric == Gain || metric == Speedup)
	if paired {
		metric = Gain // the speed-up is a ratio of means, in which a single zero has its place
	}
	left := LeftOut{Of: len(p.Runs)}
	for r, run := range p.Runs {
		if !math.IsNaN(p.Value(metric, r)) {
			continue
		}
		status := run.Status
		if p.Baselines != nil && (strings.HasPrefix(metric, baselinePrefix) || (paired && status == OK)) {
			status = p.Baselines[r].Status
		}
		switch status {
		case OK:
			left.Undefined++
		case Missing:
			left.Missing++
		default:
			left.Failed++
		}
	}
	return left
}

// LeftOut sums that of all points, and counts the points that leave any run out.
func (r *Results) LeftOut(metric string) (sum LeftOut, points int) {
	for i := range r.Points {
		left := r.Points[i].LeftOut(metric)
		sum = sum.Plus(left)
		if left.Count() > 0 {
			points++
		}
	}
	return sum, points
}

// leftOutWarnings has a line for each featured metric, and one for all the others,
// that some runs lack though they ended well. [Results.Err] names the runs that did not.
func (r *Results) leftOutWarnings() (warnings []string) {
	const listed = 5
	featured := append(r.Featured(), cmp.Or(r.rule.Metric, r.Metric))
	var others []string
	for _, metric := range r.Metrics {
		left, points := r.LeftOut(metric)
		switch {
		case left.Undefined == 0:
		case slices.Contains(featured, metric) && len(warnings) < 2*listed:
			warnings = append(warnings, fmt.Sprintf("%s, at %s: %s. Nothing is decided on the remaining runs there", metric, terminal.Count(points, "point"), left))
		default:
			others = append(others, metric)
		}
	}
	if len(others) == 0 {
		return warnings
	}
	names := strings.Join(others[:min(len(others), listed)], ", ")
	if len(others) > listed {
		names += fmt.Sprintf(" and %d more", len(others)-listed)
	}
	return append(warnings, fmt.Sprintf("some runs gave no finite value of %s; summary.csv counts the runs that each mean leaves out", names))
}
