package sdk

import (
	"fmt"
	"math"
	"slices"

	"github.com/simsim-go/simsim/sdk/stats"
)

var usualPercentiles = []float64{50, 80, 90, 95, 99}

// quantileResolution is the relative error of stats.Quantiles.
const quantileResolution = 0.002

// Percentiles is Quantiles with further percentiles: 99.9 declares name.p99.9.
func (r *Results) Percentiles(name, help string, percents ...float64) *stats.Quantiles {
	q := new(stats.Quantiles)
	r.declareQuantiles(name, help, q, percents)
	return q
}

func (r *Results) declareQuantiles(name, help string, q *stats.Quantiles, further []float64) {
	r.declareTally(name, help, &q.Tally)
	percents := slices.Concat(usualPercentiles, further)
	for i, percent := range percents {
		if !slices.Contains(percents[:i], percent) {
			metric, meaning := namePercentile(name, help, percent)
			r.Metric(metric, meaning, func() float64 { return q.Quantile(percent / 100) })
		}
	}
}

func namePercentile(name, help string, percent float64) (metric, meaning string) {
	if !(percent >= 0 && percent <= 100) {
		panic(fmt.Sprintf("sdk: %s has no percentile %g; give one from 0 to 100", name, percent))
	}
	return fmt.Sprintf("%s.p%.15g", name, percent), fmt.Sprintf("%s: %.15gth percentile", help, percent)
}

// tail is one percentile of each closed batch.
type tail struct {
	percent float64
	batches stats.Batches
}

// Percentiles declares further percentiles, such as 99.9, each with its interval.
func (e *Estimate) Percentiles(percents ...float64) *Estimate {
	for _, percent := range percents {
		if slices.ContainsFunc(e.tails, func(t *tail) bool { return t.percent == percent }) {
			continue
		}
		t := &tail{percent: percent}
		e.tails = append(e.tails, t)
		metric, meaning := namePercentile(e.name, e.help, percent)
		e.declare(metric, metric, meaning, func() float64 { return e.all.Quantile(percent / 100) }, func(value float64) (low, high float64) {
			half := e.study.interval(&t.batches).HalfWidth + float64(quantileResolution*math.Abs(value))
			return value - half, value + half
		})
	}
	return e
}
