package accuracy

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/batch/interval"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/sim/live"
)

// Confidence is the level of the paired intervals.
const Confidence = 0.95

// Validator sets predictions beside live runs. All that it predicts with is measured
// before the first of them: by probes that know no model, and by a run of the model
// on one thread, with a seed of its own.
type Validator struct {
	Plugin *host.Plugin
	// Unit is the seconds that one unit of time lasts; 0 chooses by the config.
	Unit float64
	Runs int
	// Cores are those that live runs may use.
	Cores      int
	ShareCores bool
	// MaxTime bounds the predicted length of one config's live runs together.
	MaxTime time.Duration
	// Starting, if not nil, hears of each live run and its predicted length.
	Starting func(run int, length time.Duration)

	shares   map[int]float64            // by the number of busy threads
	networks map[time.Duration]*Network // by the pause between messages
}

// Validation is one config's outcome. Its first fields are the makespan's, in the
// config's units of time.
type Validation struct {
	Comparison
	// Settings name the point of a sweep.
	Settings string       `json:"settings,omitempty"`
	TimeUnit float64      `json:"time_unit"`
	Runs     []Pair       `json:"runs"`
	Metrics  []Comparison `json:"metrics"`
	Network  *Network     `json:"network"`
	// CoreShare is the measured speed of a busy thread, which the predictions use.
	CoreShare float64 `json:"core_share"`
	// Handlers are the measured costs of the model's handlers, which they use too.
	Handlers live.HandlerCosts `json:"handlers"`
	Warnings []string          `json:"warnings,omitempty"`
}

// Pair is the two makespans of one seed.
type Pair struct {
	Seed      uint64  `json:"seed"`
	Predicted float64 `json:"predicted"`
	Measured  float64 `json:"measured"`
}

// Comparison is the means of one metric.
type Comparison struct {
	Metric    string  `json:"metric"`
	Predicted float64 `json:"predicted"`
	Measured  float64 `json:"measured"`
	// Error is the size of Bias, which is Predicted/Measured - 1.
	Error float64 `json:"error"`
	Bias  float64 `json:"bias"`
	// Low and High bound Bias: the paired t interval of the differences, over Measured.
	Low  float64 `json:"ci_low"`
	High float64 `json:"ci_high"`
	// Verdict is good, tolerable or poor: below, within or above Tolerance.
	Verdict   string     `json:"verdict"`
	Tolerance [2]float64 `json:"tolerance"`
}

// Flüs's table 5-1. A makespan is the inverse of a throughput.
var (
	throughputTolerance  = [2]float64{0.05, 0.10}
	utilisationTolerance = [2]float64{0.05, 0.10}
	responseTolerance    = [2]float64{0.10, 0.30}
)

func compare(metric string, predicted, measured []float64, tolerance [2]float64) Comparison {
	c := Comparison{Metric: metric, Predicted: stat.Mean(predicted, nil), Measured: stat.Mean(measured, nil), Tolerance: tolerance, Verdict: "poor"}
	var differences interval.Sample
	for i := range predicted {
		differences.Add((predicted[i] - measured[i]) / c.Measured)
	}
	interval := differences.Estimate(Confidence)
	c.Bias, c.Error = interval.Mean, math.Abs(interval.Mean)
	c.Low, c.High = interval.Bounds()
	if c.Error <= tolerance[0] {
		c.Verdict = "good"
	} else if c.Error <= tolerance[1] {
		c.Verdict = "tolerable"
	}
	return c
}

// Validate predicts and then runs a config live, once for each of Runs seeds.
func (v *Validator) Validate(ctx context.Context, cfg *config.Config) (*Validation, error) {
	s, err := v.survey(ctx, cfg)
	if err != nil {
		return nil, err
	}
	out := &Validation{TimeUnit: s.plan.Unit, CoreShare: v.coreShare(len(s.plan.Dedicated)), Warnings: s.warnings}
	out.Network, err = v.network(ctx, s.pause)
	if err != nil {
		return nil, err
	}
	cfg, err = cfg.With("hardware.network", out.Network.Section(s.plan.Unit))
	if err != nil {
		return nil, err
	}
	out.Handlers, err = v.timeHandlers(ctx, cfg, s)
	if err != nil {
		return nil, err
	}
	configs, predictions, err := v.predict(ctx, cfg, s, out)
	if err != nil {
		return nil, err
	}
	var outcomes []live.Outcome
	for i, p := range predictions {
		length := time.Duration(p.Makespan * s.plan.Unit * float64(time.Second))
		if v.Starting != nil {
			v.Starting(i, length)
		}
		outcome, err := v.runLive(ctx, configs[i], s.plan, length)
		if err != nil {
			return nil, err
		}
		outcomes, out.Runs = append(outcomes, outcome), append(out.Runs, Pair{p.Seed, p.Makespan, outcome.Makespan})
	}
	out.warnOfLoad(outcomes)
	return out, out.judge(predictions, outcomes)
}

// predict returns the config and the prediction of each seed. Only the prediction
// gets the measured share and handlers' costs; the live run meets the real thing.
func (v *Validator) predict(ctx context.Context, cfg *config.Config, s survey, measured *Validation) (configs []*config.Config, predictions []*host.Result, err error) {
	var seconds float64
	for i := range uint64(v.Runs) {
		seeded, err := cfg.With("seed", strconv.FormatUint(s.seed+i, 10))
		if err != nil {
			return nil, nil, err
		}
		loaded, err := seeded.With("hardware.processor.speed", fmt.Sprintf("[{at: 0, speed: %g}]", measured.CoreShare))
		if err != nil {
			return nil, nil, err
		}
		p, err := v.simulate(ctx, loaded, live.Charges{HandlerCosts: measured.Handlers, Unit: s.plan.Unit})
		if err != nil {
			return nil, nil, err
		}
		seconds += p.Makespan * s.plan.Unit
		if total := seconds * float64(v.Runs) / float64(i+1); total > v.MaxTime.Seconds() {
			return nil, nil, input.Errorf("%d live runs would take about %.3g s, and --max-time is %s; give a smaller --time-unit or model, or more time", v.Runs, total, v.MaxTime)
		}
		configs, predictions = append(configs, seeded), append(predictions, p)
	}
	return configs, predictions, nil
}

func (v *Validator) simulate(ctx context.Context, cfg *config.Config, charges live.Charges) (*host.Result, error) {
	simulation, err := v.Plugin.Open(ctx, cfg)
	if err != nil {
		return nil, err
	}
	if _, err := live.Charge.Call(simulation, charges); err != nil {
		return nil, err
	}
	return simulation.Finish(ctx)
}

func (v *Validator) runLive(ctx context.Context, cfg *config.Config, plan live.Plan, predicted time.Duration) (live.Outcome, error) {
	simulation, err := v.Plugin.Open(ctx, cfg)
	if err == nil {
		_, err = live.Start.Call(simulation, plan)
	}
	timeout := 2*time.Minute + 20*predicted
	for began := time.Now(); err == nil; {
		var outcome live.Outcome
		outcome, err = live.Wait.Call(simulation, false)
		if outcome.Done {
			return outcome, err
		}
		if err == nil && (ctx.Err() != nil || time.Since(began) > timeout) {
			_, err = live.Wait.Call(simulation, true)
			err = errors.Join(err, ctx.Err(), fmt.Errorf("the live run was given up after %s; %s were predicted", time.Since(began).Round(time.Second), predicted))
		}
	}
	return live.Outcome{}, err
}

// judge compares the makespan, the utilisations, and the mean of each metric that has
// percentiles, which it takes for a response time.
func (out *Validation) judge(predictions []*host.Result, outcomes []live.Outcome) error {
	names := append([]string{"makespan"}, slices.Sorted(maps.Keys(outcomes[0].Metrics))...)
	for _, name := range names {
		tolerance := throughputTolerance
		stem, isMean := strings.CutSuffix(name, ".mean")
		if _, spread := outcomes[0].Metrics[stem+".p50"]; isMean && spread {
			tolerance = responseTolerance
		} else if name == "utilisation.max" {
			tolerance = utilisationTolerance
		} else if name != "makespan" {
			continue
		}
		var predicted, measured []float64
		for i, outcome := range outcomes {
			outcome.Metrics["makespan"] = outcome.Makespan
			p, known := metricOf(predictions[i], name)
			if m, alsoKnown := outcome.Metrics[name]; known && alsoKnown && m > 0 {
				predicted, measured = append(predicted, p), append(measured, m)
			}
		}
		switch {
		case name != "makespan" && measured != nil:
			out.Metrics = append(out.Metrics, compare(name, predicted, measured, tolerance))
		case measured != nil:
			out.Comparison = compare(name, predicted, measured, tolerance)
		case name == "makespan":
			return input.Errorf("the model does nothing, so there is no time to measure")
		}
	}
	return nil
}

func (out *Validation) warnOfLoad(outcomes []live.Outcome) {
	const tolerated = 0.03
	var lost float64
	for _, outcome := range outcomes {
		lost += outcome.Lost / float64(len(outcomes))
	}
	if lost > 1-out.CoreShare+tolerated {
		out.Warnings = append(out.Warnings, fmt.Sprintf("for %.0f%% of the time a processor had work and no core, so the error is partly this machine's load", 100*lost))
	}
}
