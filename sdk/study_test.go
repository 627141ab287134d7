package sdk_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

type studiedParams struct {
	Load     float64 `default:"0.5"`
	Trip     float64 `default:"0"`
	Analysis sdk.Analysis
}

// studiedQueue is M/M/1 with a mean service time of 1, and then a constant trip.
type studiedQueue struct {
	studiedParams
	study      *sdk.Study
	time, slow *sdk.Estimate
}

func (q *studiedQueue) Start(c *sdk.Context[float64]) {
	c.After(c.Rand().ExpFloat64()/q.Load, "arrive", 0)
}

func (q *studiedQueue) Handle(c *sdk.Context[float64], m *sdk.Message[float64]) {
	if m.Kind == "arrive" {
		q.Start(c)
		q.study.Enter(c)
		c.Compute(c.Rand().ExpFloat64())
		c.SendAfter(q.Trip, c.Self(), "leave", 0, c.Now())
		return
	}
	q.study.Leave()
	time := c.Now() - m.Payload
	q.slow.Observe(c, min(math.Floor(time/4), 1))
	q.time.Observe(c, time)
}

var studied = sdk.Define("studied", "", func(w *sdk.World[float64], p studiedParams) error {
	study, err := w.Study(p.Analysis)
	if err != nil {
		return err
	}
	time := study.Estimate("time", "")
	study.Share("never", "") // has no observation, which must harm nothing
	w.Add("queue", &studiedQueue{p, study, time, study.Share("slow", "")})
	return nil
})

// At load 0.5 the time in the system is exponential with mean 2.
func TestStudyIntervalsCoverTheory(t *testing.T) {
	const runs = 100
	truths := map[string]float64{"time": 2, "time.p80": 2 * math.Log(5), "slow": math.Exp(-2)}
	covered := map[string]int{}
	for seed := range runs {
		r := sdktest.Run(t, studied, "model: {analysis: {batch_size: 1000, relative_error: 0.06}}", fmt.Sprint("seed=", seed))
		m := r.Metrics
		if r.StopReason != sdk.StopConverged || m["analysis.batches"] < 10 || m["time.count"] != 1000*m["analysis.batches"] ||
			m["time.ci_high"] > 1.06*m["time.mean"] || math.Abs(m["analysis.warmup"]-4000) > 400 {
			t.Fatalf("seed %d: %s, %v", seed, r.StopReason, m)
		}
		for name, truth := range truths {
			if m[name+".ci_low"] <= truth && truth <= m[name+".ci_high"] {
				covered[name]++
			}
		}
	}
	for name := range truths {
		if covered[name] < 80 || covered[name] == runs { // 90, with a deviation of 3
			t.Errorf("%d of %d intervals cover %s", covered[name], runs, name)
		}
	}
}

func TestStudyEnds(t *testing.T) {
	testkit.Slow(t)
	for _, c := range []struct{ config, reason, warning string }{
		{"model: {load: 2}", sdk.StopUnstable, "keeps rising"},
		{"model: {load: 1.02}", sdk.StopUnstable, "keeps rising"},
		{"model: {load: 1.02, trip: 20000}", sdk.StopUnstable, "keeps rising"}, // the trip makes the relative error small
		{"model: {load: 0.95}", sdk.StopConverged, ""},
		{"model: {trip: 50000}", sdk.StopConverged, ""}, // fills for five batches
		{"model: {load: 0.9, analysis: {batch_size: 20, max_batches: 100000, min_batches: 100}}", sdk.StopConverged, "are correlated"},
		{"model: {analysis: {relative_error: 0.001, max_batches: 12}}", sdk.StopMaxBatches, "after 12 batches"},
		{"stop: {time: 100}", "time", "warm-up is not over"},
		{"stop: {time: 50000}", "time", "of at least 10 batches"},
		{"model: {load: 2, analysis: {horizon: 100000}}", sdk.StopHorizon, ""},
	} {
		r := sdktest.Run(t, studied, c.config)
		_, hasMean := r.Metrics["time.mean"]
		if r.StopReason != c.reason || !strings.Contains(strings.Join(r.Warnings, ""), c.warning) || hasMean == (c.reason == sdk.StopUnstable) {
			t.Errorf("%s: %s, %v", c.config, r.StopReason, r.Warnings)
		}
	}
}

// At load 2 the job that leaves at t came at t/2.
func TestStudyWindowsFollowTheFluidLimit(t *testing.T) {
	r := sdktest.Run(t, studied, "model: {load: 2, analysis: {horizon: 80000, window: 20000}}")
	s := r.Series[0]
	if s.Name != "time.mean" || len(s.X) != 4 {
		t.Fatalf("%+v", s)
	}
	for i, x := range s.X {
		if want := (x - 10000) / 2; x != float64(20000*(i+1)) || math.Abs(s.Y[i]/want-1) > 0.05 {
			t.Errorf("%g at %g, want %g", s.Y[i], x, want)
		}
	}
}
