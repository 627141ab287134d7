package msc

import (
	"math"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
	"github.com/simsim-go/simsim/sdk"
)

// simulation gathers the statistics of a run.
type simulation struct {
	model    *model
	results  *sdk.Results
	study    *sdk.Study
	response *sdk.Estimate
	sources  []*source
	entered  int
	endToEnd mean
	longest  float64 // of those times
	charts   map[*chart.Chart]*mean
}

// sums are those of a visit since the warm-up, in simulated time.
type sums struct{ served, work, time float64 }

// mean is a weighted mean, which is NaN while it has no weight.
type mean struct{ sum, weight float64 }

func (m *mean) add(x, weight float64) { m.sum, m.weight = m.sum+x*weight, m.weight+weight }
func (m *mean) value() float64        { return m.sum / m.weight }

func newSimulation(results *sdk.Results, p params) (*simulation, error) {
	study, err := results.Study(p.Analysis)
	if err != nil {
		return nil, err
	}
	s := &simulation{results: results, study: study, charts: map[*chart.Chart]*mean{}}
	s.response = study.Estimate("response", "response time")
	for _, metric := range totals {
		results.Metric(metric.name, metric.help, math.NaN) // the report fills it in
	}
	results.Metric("end_to_end.max", "the longest of those times", func() float64 { return s.longest })
	results.Metric("end_to_end.count", "requests finished", func() float64 { return s.endToEnd.weight })
	results.Unit("time", "response", "end_to_end", "station.*.wait", "station.*.response", "chart.*.response", "chart.*.at.*")
	results.Unit("1/time", "throughput", "station.*.throughput", "chart.*.throughput", "saturation.rate")
	results.Unit("share", "bottleneck.utilisation", "station.*.utilisation")
	results.Headline("response.mean", "response.p95", "throughput")
	return s, nil
}

func (s *simulation) populate(w *sdk.World[token]) {
	m := s.model
	for _, r := range m.resources {
		w.Declare(r.Processor)
	}
	prioritised := m.hasPriorities()
	for _, e := range m.entities {
		w.AddOn(e.resource.Name, e.Name, &lifeline{stretch: m.Shrink.Stretch(1), priority: math.NaN(), prioritised: prioritised})
	}
	for _, f := range m.flows {
		src := &source{simulation: s, flow: f}
		if len(f.visits) > 0 {
			w.AddOn(m.entities[f.visits[0].from].resource.Name, "traffic "+f.chart.Name, src)
		} else {
			w.Add("traffic "+f.chart.Name, src)
		}
		s.sources = append(s.sources, src)
	}
	for _, c := range m.charts {
		s.charts[c] = new(mean)
	}
	s.study.OnWarm(s.reset)
	w.OnReport(s.report)
	w.View(func() sdk.View { return s.figures().draw()[0] })
}

func (m *model) hasPriorities() bool {
	for _, v := range m.visits {
		if v.priority != 0 {
			return true
		}
	}
	return false
}

func (s *simulation) reset(float64) {
	for _, v := range s.model.visits {
		v.sums = sums{}
	}
	for _, src := range s.sources {
		src.counted = 0
	}
	for _, response := range s.charts {
		*response = mean{}
	}
	s.endToEnd, s.longest = mean{}, 0
}

// enter lets an overloaded system run for one batch, to show where it jams.
func (s *simulation) enter(c *context) {
	s.study.Enter(c)
	s.entered++
	if s.entered == s.model.Analysis.BatchSize && s.model.Analysis.Horizon == 0 {
		if why := s.model.overload(); why != "" {
			s.study.Overloaded(c, why)
		}
	}
}

func (s *source) finish(c *context, r *request) {
	shrink := s.model.Shrink
	var duration float64
	for _, span := range r.plan.Spans {
		start, end := math.Inf(1), 0.0
		for _, step := range span.Starts {
			start = min(start, r.times[step])
		}
		for _, step := range span.Ends {
			end = max(end, r.times[step])
		}
		duration = shrink.Restore(end - start)
		s.charts[span.Chart].add(duration, 1)
	}
	whole := shrink.Restore(c.Now() - r.times[0])
	s.endToEnd.add(whole, 1)
	s.longest = max(s.longest, whole)
	s.Finished++
	s.counted++
	s.unused = append(s.unused, r)
	s.study.Leave()
	s.response.Observe(c, duration)
}

func (s *simulation) figures() *figures {
	m := s.model
	g := newFigures(m)
	elapsed := m.Shrink.Restore(s.results.Now() - s.study.Since())
	for _, v := range m.visits {
		if v.served > 0 {
			service := m.Shrink.Restore(v.work/v.served) * v.station.Factor
			g.visits[v] = visitFigures{rate: v.served / elapsed, service: service, response: m.Shrink.Restore(v.time / v.served)}
		}
	}
	for _, src := range s.sources {
		g.throughput[src.flow] = src.counted / elapsed
	}
	g.charts, g.endToEnd = s.charts, s.endToEnd
	return g
}

func (s *simulation) report(report *sdk.Report) {
	m := s.model
	if m.stations == nil { // no LP has started
		return
	}
	g := s.figures()
	if why := m.overload(); why != "" && m.Analysis.Horizon == 0 {
		g.unsteady = true
		delete(report.Metrics, "response.mean")
		if s.entered < m.Analysis.BatchSize {
			report.Warnings = append(report.Warnings, why)
		}
	}
	report.Tables = append(report.Tables, g.tabulate(report.Metrics)...)
	if narrowest := g.bottleneck(); narrowest != nil {
		report.Bottleneck = &sdk.Bottleneck{Name: narrowest.Name, Utilisation: report.Metrics["bottleneck.utilisation"]}
	}
	report.Warnings = append(report.Warnings, m.warnings...)
	report.Views = append(report.Views, g.draw()...)
}
