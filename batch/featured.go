package batch

import (
	"slices"

	"github.com/simsim-go/simsim/internal/batch/grid"
)

// maxMatrixMetrics is the number of metrics above which only the featured ones get matrices.
const maxMatrixMetrics = 200

// Featured lists the metrics that the config asks about in any way, the most important first.
func (r *Results) Featured() (featured []string) {
	wanted := append(r.Leading(), r.Metric)
	if len(r.Baseline) > 0 {
		wanted = []string{Gain, Speedup, r.Metric, baselinePrefix + r.Metric}
	}
	for _, goal := range r.Goals {
		wanted = append(wanted, goal.Metric)
	}
	wanted = slices.DeleteFunc(wanted, func(metric string) bool { return !slices.Contains(r.Metrics, metric) })
	for _, pattern := range r.Plot {
		wanted = append(wanted, grid.Matching(r.Metrics, pattern)...)
	}
	listed := map[string]bool{}
	for _, metric := range wanted {
		if !listed[metric] {
			listed[metric] = true
			featured = append(featured, metric)
		}
	}
	return featured
}

func (r *Results) matrixMetrics() []string {
	if len(r.Metrics) <= maxMatrixMetrics {
		return r.Metrics
	}
	featured := r.Featured()
	if r.Metrics[0] == makespan && !slices.Contains(featured, makespan) { // scripts rely on it
		featured = append(featured, makespan)
	}
	return featured
}
