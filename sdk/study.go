package sdk

import (
	"cmp"
	"fmt"
	"math"

	"github.com/simsim-go/simsim/sdk/stats"
)

// Analysis says how a run's observations become estimates. Put it in a parameter
// struct, by convention under the key analysis, and pass it to Results.Study.
// The defaults are Flüs's.
type Analysis struct {
	BatchSize     int     `default:"5000" min:"1" max:"1e9" help:"observations in a batch"`
	WarmupBatches int     `default:"2" min:"0" max:"1e6" help:"batches dropped at the start"`
	MinBatches    int     `default:"10" min:"2" max:"1e6" help:"fewest batches behind an interval"`
	MaxBatches    int     `default:"2000" min:"2" max:"1e6" help:"batches after which the run gives up"`
	Confidence    float64 `default:"0.9" above:"0" below:"1" help:"confidence level of the intervals"`
	RelativeError float64 `default:"0.15" min:"0" help:"stop when the interval's half-width over the mean is down to this; 0 runs on to max_batches"`
	Horizon       float64 `default:"0" min:"0" unit:"time" help:"study the time from an empty start up to this, not the steady state; 0 for the steady state"`
	Window        float64 `default:"0" min:"0" unit:"time" help:"width of the windows of time series up to the horizon; 0 for a twentieth of it"`
}

// The reasons for which a Study stops a run.
const (
	StopConverged  = "converged"
	StopUnstable   = "unstable"
	StopMaxBatches = "max_batches"
	StopHorizon    = "horizon"
)

const maxWindows = 10_000

// Stopper is the part of a Context that a Study uses.
type Stopper interface {
	Now() float64
	Stop(reason string)
}

// Study is the output analysis of one run, and ends the run when it has its
// answer. The first estimate declared leads: its observations measure the
// warm-up, cut the batches of all, and decide the stop.
type Study struct {
	plan      Analysis
	results   *Results
	estimates []*Estimate
	backlog   backlog
	onWarm    []func(now float64)
	warm      bool
	since     float64
	untilCut  int
	nextLook  int
	reason    string
	overload  string
}

// Study begins the output analysis. An error blames a key under analysis.
func (r *Results) Study(a Analysis) (*Study, error) {
	switch {
	case a.BatchSize < 1 || a.MinBatches < 2:
		return nil, Invalid("analysis", "needs batches of at least 1, and at least 2 of them")
	case a.MaxBatches < a.MinBatches:
		return nil, Invalid("analysis.max_batches", "%d is less than min_batches, %d", a.MaxBatches, a.MinBatches)
	case a.Window > 0 && a.Horizon == 0:
		return nil, Invalid("analysis.window", "windows need analysis.horizon")
	case a.Window > 0 && a.Horizon/a.Window > maxWindows:
		return nil, Invalid("analysis.window", "makes more than %d windows", maxWindows)
	}
	a.Window = cmp.Or(a.Window, a.Horizon/20)
	s := &Study{plan: a, results: r, warm: a.Horizon > 0 || a.WarmupBatches == 0, nextLook: a.MinBatches}
	s.untilCut = a.BatchSize * max(a.WarmupBatches, 1)
	s.backlog = newBacklog(a)
	r.Metric("analysis.batches", "batches behind the intervals", func() float64 { return float64(s.batches()) })
	r.Metric("analysis.warmup", "simulated time dropped at the start", s.Since)
	r.Unit("time", "analysis.warmup")
	r.OnReport(func(report *Report) { report.Warnings = append(report.Warnings, s.warnings()...) })
	return s, nil
}

// Since is the time from which observations count: 0 until the warm-up ends.
func (s *Study) Since() float64 { return s.since }

// OnWarm has reset called when the warm-up ends, for a model's other statistics.
func (s *Study) OnWarm(reset func(now float64)) { s.onWarm = append(s.onWarm, reset) }

// Enter counts a job into an open system, and Leave counts it out. From the two
// the study tells an overload, and stops the run as unstable.
func (s *Study) Enter(c Stopper) {
	if !s.finite(c) && s.backlog.enter() && s.backlog.diverges() {
		s.Overloaded(c, fmt.Sprintf("%d of the %d jobs that entered are still inside, and their number keeps rising",
			s.backlog.inside, s.backlog.entered))
	}
}

// Leave counts a job out, whether it was served or lost.
func (s *Study) Leave() { s.backlog.inside-- }

// Overloaded stops the run as unstable, for a model that knows that it is.
func (s *Study) Overloaded(c Stopper, why string) {
	if s.reason == "" {
		s.overload = why
		s.stop(c, StopUnstable)
	}
}

func (s *Study) stop(c Stopper, reason string) {
	if s.reason == "" {
		s.reason = reason
		c.Stop(reason)
	}
}

// finite reports whether there is a horizon, and stops a run that has passed it.
// To end on the dot, a model sets a timer and stops with StopHorizon itself.
func (s *Study) finite(c Stopper) bool {
	if s.plan.Horizon > 0 && c.Now() > s.plan.Horizon {
		s.stop(c, StopHorizon)
	}
	return s.plan.Horizon > 0
}

// Windows returns windows up to the horizon, and reports the curve that points
// takes from them: (*stats.Windows).Means or Rates. In a steady-state study they
// ignore what they are given.
func (s *Study) Windows(name, yLabel string, points func(w *stats.Windows, now float64) (x, y []float64)) *stats.Windows {
	if s.plan.Horizon == 0 {
		return new(stats.Windows)
	}
	w := stats.NewWindows(s.plan.Window, s.plan.Horizon)
	s.results.OnReport(func(report *Report) {
		if x, y := points(w, s.results.Now()); len(x) > 0 {
			report.Series = append(report.Series, Series{Name: name, XLabel: "simulated time (end of window)", YLabel: yLabel, X: x, Y: y})
		}
	})
	return w
}

func (s *Study) batches() int {
	if len(s.estimates) == 0 {
		return 0
	}
	return s.estimates[0].means.Len()
}

// cut ends the warm-up or a batch.
func (s *Study) cut(c Stopper) {
	s.untilCut = s.plan.BatchSize
	if !s.warm {
		s.warm, s.since = true, c.Now()
		for _, e := range s.estimates {
			e.reset()
		}
		for _, reset := range s.onWarm {
			reset(s.since)
		}
		return
	}
	for _, e := range s.estimates {
		e.cut()
	}
	batches := s.batches()
	if batches < min(s.nextLook, s.plan.MaxBatches) {
		return
	}
	s.nextLook = batches + 1 + batches/16 // so that all looks together cost linear time
	// A rising sequence also has a narrow interval in the end, so precision alone will not do.
	if in := s.interval(&s.estimates[0].means); s.precise(in) && in.Independent && !s.backlog.rises() {
		s.stop(c, StopConverged)
	} else if batches >= s.plan.MaxBatches {
		s.stop(c, StopMaxBatches)
	}
}

func (s *Study) interval(b *stats.Batches) stats.Interval {
	return b.Interval(s.plan.Confidence, s.plan.MinBatches)
}

func (s *Study) precise(in stats.Interval) bool {
	return s.plan.RelativeError > 0 && in.HalfWidth <= s.plan.RelativeError*math.Abs(in.Mean)
}

func (s *Study) warnings() (warnings []string) {
	if s.reason == StopUnstable {
		return []string{"the system is unstable, so it has no steady state to estimate: " + s.overload}
	}
	if s.plan.Horizon > 0 || len(s.estimates) == 0 {
		return nil
	}
	lead := s.estimates[0]
	in := s.interval(&lead.means)
	warn := func(format string, args ...any) {
		warnings = append(warnings, lead.name+": "+fmt.Sprintf(format, args...))
	}
	switch {
	case !s.warm:
		warn("the warm-up is not over, so the figures include the empty start and have no interval")
	case s.batches() < s.plan.MinBatches:
		warn("only %d of at least %d batches are complete", s.batches(), s.plan.MinBatches)
	case s.plan.RelativeError > 0 && !s.precise(in):
		warn("the relative error is %.2g after %d batches, not yet %g", in.HalfWidth/math.Abs(in.Mean), s.batches(), s.plan.RelativeError)
	}
	switch {
	case in.Correlated && in.Independent:
		warn("batches of %d are correlated (%.2f at lag 1), so the interval takes %d as one", s.plan.BatchSize, in.Correlation, in.Joined)
	case in.Correlated:
		warn("the batches are correlated (%.2f at lag 1), so the interval is too narrow; run longer, with a larger analysis.batch_size", in.Correlation)
	}
	return warnings
}
