package batch

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// explain builds the model of the plan's first point, or else of its last, and notes its legend
// in the manifest. If neither builds, the results only lack their units.
func (s *study) explain(ctx context.Context, p *plan) {
	legend := s.legendAt(ctx, p.settings(p.Points[0].At, false))
	if last := len(p.Points) - 1; legend == nil && last > 0 {
		legend = s.legendAt(ctx, p.settings(p.Points[last].At, false))
	}
	if legend == nil {
		return
	}
	for _, axis := range p.Axes {
		legend.Seconds = legend.Seconds || slices.ContainsFunc(axis.Values, func(v grid.Value) bool { return units.NamesTime(v.Label) })
	}
	metrics := map[string]wire.Metric{}
	maps.Copy(metrics, s.manifest.Metrics)
	for _, metric := range legend.Metrics {
		metrics[metric.Name] = metric
	}
	legend.Metrics = nil
	s.manifest.Metrics, s.manifest.Legend = metrics, legend
}

// legendAt is nil where the model does not build.
func (s *study) legendAt(ctx context.Context, settings []grid.Setting) (legend *wire.Legend) {
	if s.options.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.options.Timeout)
		defer cancel()
	}
	cfg, err := s.Apply(settings)
	if err != nil {
		return nil
	}
	_ = s.each(ctx, 1, func(ctx context.Context, plugin *host.Plugin, _ int) (bool, error) {
		simulation, err := plugin.Open(ctx, cfg)
		if err == nil {
			legend, err = simulation.Legend()
		}
		return err == nil, nil
	})
	return legend
}

// unitsOf leaves out the metrics that have none.
func unitsOf(metrics []string, unitOf func(metric string) string) map[string]string {
	known := map[string]string{}
	for _, metric := range metrics {
		if unit := unitOf(metric); unit != "" {
			known[metric] = unit
		}
	}
	return known
}

// Unit is that of a metric, as in the units of simsim run --json, or "".
func (r *Results) Unit(metric string) string {
	if len(r.Baseline) > 0 && (metric == Gain || strings.HasPrefix(metric, baselinePrefix)) {
		metric = r.Metric
	}
	return r.Manifest.Legend.UnitOf(metric)
}

// Leading lists the metrics that are shown first: the model's headlines, unless the
// config has made the sweep about one metric.
func (r *Results) Leading() []string {
	switch {
	case len(r.Baseline) > 0:
		return []string{r.Metric, Gain, Speedup}
	case r.choseMetric || r.Winner != "":
		return []string{r.Metric}
	}
	if headlines := r.Manifest.Legend.Leading(func(metric string) bool { return slices.Contains(r.Metrics, metric) }); headlines != nil {
		return headlines
	}
	return []string{r.Metric}
}
