package sdk

import (
	"math"
	"math/rand/v2"

	"github.com/simsim-go/simsim/sdk/stats"
)

// Estimate is a quantity that a Study estimates from observations.
type Estimate struct {
	name, help string
	study      *Study
	leads      bool
	all        stats.Quantiles
	means      stats.Batches
	windows    *stats.Windows
	// With percentiles, open is the present batch and tails has those of each closed one.
	open  stats.Quantiles
	tails []*tail
}

// Estimate declares name.mean with name.ci_low and name.ci_high; name.count,
// .variance, .min and .max; and name.p50, .p80, .p90, .p95 and .p99, each with a
// .ci_low and .ci_high. Up to a horizon there are no intervals, but the series
// name.mean. An unstable run has no mean, variance or percentiles.
func (s *Study) Estimate(name, help string) *Estimate {
	e, r := s.add(name, name+".mean", help), s.results
	e.declare(name+".mean", name, help+": mean", e.all.Mean, func(mean float64) (low, high float64) {
		half := s.interval(&e.means).HalfWidth
		return mean - half, mean + half
	})
	r.Metric(name+".count", help+": observations", func() float64 { return float64(e.all.Count()) })
	r.Metric(name+".variance", help+": variance", e.ifStable(e.all.Variance))
	r.Metric(name+".min", help+": least", e.all.Min)
	r.Metric(name+".max", help+": greatest", e.all.Max)
	return e.Percentiles(usualPercentiles...)
}

// Share declares name, name.ci_low and name.ci_high, for a probability: observe
// 1 where the thing happened and 0 where it did not.
func (s *Study) Share(name, help string) *Estimate {
	e := s.add(name, name, help)
	s.results.Unit("share", name)
	e.declare(name, name, help, e.all.Mean, func(share float64) (low, high float64) {
		half := s.interval(&e.means).HalfWidth
		if half == 0 && (share == 0 || share == 1) { // the p at which n like trials have chance 1 - confidence
			half = -math.Log(1-s.plan.Confidence) / float64(e.all.Count())
		}
		return max(share-half, 0), min(share+half, 1)
	})
	return e
}

func (s *Study) add(name, series, help string) *Estimate {
	e := &Estimate{name: name, help: help, study: s, leads: len(s.estimates) == 0, windows: s.Windows(series, help, (*stats.Windows).Means)}
	s.estimates = append(s.estimates, e)
	return e
}

// declare declares a metric, and its interval under prefix.
func (e *Estimate) declare(metric, prefix, help string, value func() float64, around func(float64) (low, high float64)) {
	r := e.study.results
	value = e.ifStable(value)
	r.Metric(metric, help, value)
	r.Metric(prefix+".ci_low", help+", lower confidence limit", func() float64 { low, _ := around(value()); return low })
	r.Metric(prefix+".ci_high", help+", upper confidence limit", func() float64 { _, high := around(value()); return high })
}

func (e *Estimate) ifStable(value func() float64) func() float64 {
	return func() float64 {
		if e.study.reason == StopUnstable {
			return math.NaN()
		}
		return value()
	}
}

// Observe records x, and may stop the run.
func (e *Estimate) Observe(c Stopper, x float64) {
	s := e.study
	if s.finite(c) {
		if s.reason == "" {
			e.all.Add(x)
			e.windows.Add(c.Now(), x)
		}
		return
	}
	e.all.Add(x)
	e.means.Add(x)
	if e.tails != nil {
		e.open.Add(x)
	}
	if e.leads {
		s.untilCut--
		if s.untilCut == 0 {
			s.cut(c)
		}
	}
}

// Observed holds the observations that count. Add none to it.
func (e *Estimate) Observed() *stats.Quantiles { return &e.all }

func (e *Estimate) reset() {
	e.all, e.means = stats.Quantiles{}, stats.Batches{}
	e.open.Reset()
}

func (e *Estimate) cut() {
	e.means.Cut()
	for _, t := range e.tails {
		if e.open.Count() > 0 {
			t.batches.Add(e.open.Quantile(t.percent / 100))
		}
		t.batches.Cut()
	}
	e.open.Reset()
}

// Shrink is the factor α of SHRiNK (Pan, Prabhakar, Psounis and Wischik): a model
// keeps a share α of its arrivals and serves them at α times the speed. For
// Poisson arrivals, utilisations stay as they were and times grow by 1/α. As a
// parameter, tag it default:"1" above:"0" max:"1".
type Shrink float64

// Keeps decides whether an arrival is simulated. At 1 it draws nothing.
func (a Shrink) Keeps(r *rand.Rand) bool { return a == 1 || r.Float64() < float64(a) }

// Stretch turns a real amount of work or a delay into the simulated one, and a
// simulated count or rate into the real one.
func (a Shrink) Stretch(x float64) float64 { return x / float64(a) }

// Restore turns a simulated duration into the real one.
func (a Shrink) Restore(duration float64) float64 { return duration * float64(a) }
