package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/batch"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/viz/chart"
)

// axisLabel is what every plot writes along an axis: a metric's, a sweep's or a series'.
func axisLabel(name, unit string, log bool) string {
	if unit != "" {
		name += " (" + unit + ")"
	}
	if log {
		return joined(", ", name, "log scale")
	}
	return name
}

func (p plotter) metricLabel(metric string, log bool) string {
	return axisLabel(p.profile(metric).in.Label(metric), "", log)
}

func sweptLabel(axis batch.Axis, log bool) string { return axisLabel(axis.Name, axis.Unit, log) }

// title is a metric with its help, or what a comparison with the baseline compares.
func (p plotter) title(metric string) string {
	if p.neutral(metric) == nil {
		return joined(": ", metric, p.Manifest.Metrics[metric].Help)
	}
	var baseline []string
	for _, setting := range p.Baseline {
		baseline = append(baseline, setting.String())
	}
	word := map[string]string{batch.Gain: "Gain", batch.Speedup: "Speed-up"}[metric]
	return fmt.Sprintf("%s in %s over %s", word, p.Metric, strings.Join(baseline, ", "))
}

// logarithmic says whether values get a log scale, which needs all to be above 0.
func (p plotter) logarithmic(values []float64) bool {
	switch p.Scale {
	case "linear":
		return false
	case "log":
		return !slices.ContainsFunc(values, func(x float64) bool { return x <= 0 })
	}
	return chart.SpansDecades(values)
}

// scaleNote says why a log scale that was asked for is none.
func (p plotter) scaleNote(log bool) string {
	if p.Scale == "log" && !log {
		return "Linear scale, since a value is not above 0"
	}
	return ""
}

// profile is what all plots of a metric share.
type profile struct {
	// span is the least and the greatest mean, or nil if there is none.
	span []float64
	log  bool
	// floor and ceiling are bounds that no interval is drawn across.
	floor, ceiling float64
	// in is the multiple of the metric's unit that plots are in. The fields above are in the plain unit.
	in units.Multiple
}

// profile takes a metric that is never negative in any run to be bounded by 0, and a utilisation by 1.
func (p plotter) profile(metric string) profile {
	if known, found := p.profiles[metric]; found {
		return known
	}
	var means []float64
	least, greatest := math.Inf(1), math.Inf(-1)
	for i := range p.Points {
		point := &p.Points[i]
		if e := point.Estimate(metric); e.N > 0 {
			means = append(means, e.Mean)
		}
		for r := range point.Runs {
			if x := point.Value(metric, r); !math.IsNaN(x) {
				least, greatest = min(least, x), max(greatest, x)
			}
		}
	}
	found := profile{log: p.logarithmic(means), floor: math.Inf(-1), ceiling: math.Inf(1)}
	if means != nil {
		found.span = []float64{slices.Min(means), slices.Max(means)}
	}
	found.in = units.MultipleForAll(means, p.Unit(metric))
	if difference := metric == batch.Gain && len(p.Baseline) > 0; difference {
		found.log = false
	} else if least >= 0 {
		found.floor = 0
	}
	if greatest <= 1 && (strings.Contains(metric, "utilisation") || p.Unit(metric) == units.Share) {
		found.ceiling = 1
	}
	p.profiles[metric] = found
	return found
}

// bounded cuts an interval off at the metric's bounds, and converts the estimate for a plot.
func (f profile) bounded(e batch.Estimate) batch.Estimate {
	e.Low, e.High = max(e.Low, f.floor), min(e.High, f.ceiling)
	e.Mean /= f.in.Size
	e.Low /= f.in.Size
	e.High /= f.in.Size
	return e
}

// leftOutNote tells of the runs that a plot's means leave out, which it marks with sign.
func leftOutNote(sign string, left batch.LeftOut) string {
	if left.Count() == 0 {
		return ""
	}
	return sign + ": " + left.String()
}
