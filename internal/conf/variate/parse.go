package variate

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/conf/units"
)

const maxCount = 1_000_000 // of stages or of rounding values

var forms = []struct {
	name, args string
	make       func(args []float64) (Dist, error)
}{
	{"exp", "mean", newExponential},
	{"uniform", "low, high", newUniform},
	{"normal", "mean, deviation", newNormal},
	{"erlang", "stages, stage_mean", newErlang},
	{"cv", "mean, cv", newCV},
	{"rounded", "low, high, values_between", newRounded},
	{"lognormal", "mean, deviation", newLognormal},
	{"pareto", "shape, minimum", newPareto},
	{"weibull", "shape, scale", newWeibull},
	{"gamma", "shape, scale", newGamma},
	{"zipf", "ranks, exponent", newZipf},
}

// Parse reads a number or a call such as exp(3).
func Parse(text string) (Dist, error) {
	text = strings.TrimSpace(text)
	d, err := parse(text)
	if err == nil {
		d.facts.text = text
	}
	return d, err
}

func parse(text string) (Dist, error) {
	name, words, isCall := tree.SplitCall(text)
	if !isCall {
		value, err := units.Parse(text, units.Time, units.Bytes)
		if err != nil {
			return Dist{}, fmt.Errorf("%w; give a number, or a distribution such as exp(3) or uniform(0, 16)", err)
		}
		return newConstant(value), nil
	}
	if name == "trace" {
		return readTrace(words[0])
	}
	if name == "choice" {
		d, err := parseChoice(words)
		if err != nil {
			return Dist{}, fmt.Errorf("in %s: %w", input.Quote(text), err)
		}
		return d, nil
	}
	var names []string
	for _, form := range forms {
		names = append(names, form.name)
		if form.name != name {
			continue
		}
		if len(words) != 1+strings.Count(form.args, ",") {
			return Dist{}, fmt.Errorf("%s has the wrong number of arguments; write %s(%s)", input.Quote(text), name, form.args)
		}
		d, err := build(form.make, words)
		if err != nil {
			return Dist{}, fmt.Errorf("in %s: %w", input.Quote(text), err)
		}
		return d, nil
	}
	return Dist{}, fmt.Errorf("unknown distribution %s; %s", input.Quote(name), input.Choices(name, append(names, "choice", "trace")))
}

func build(construct func([]float64) (Dist, error), words []string) (Dist, error) {
	args := make([]float64, len(words))
	for i, word := range words {
		var err error
		args[i], err = units.Parse(word, units.Time, units.Bytes)
		if err != nil {
			return Dist{}, err
		}
		if math.Abs(args[i]) > 1e100 {
			return Dist{}, fmt.Errorf("%s is too large", word)
		}
	}
	return construct(args)
}

var errNegative = errors.New("no argument may be negative")

func newConstant(value float64) Dist {
	return Dist{a: value, facts: &facts{mean: value, low: value, high: value}}
}

func newExponential(args []float64) (Dist, error) {
	mean := args[0]
	if mean < 0 {
		return Dist{}, errNegative
	}
	return Dist{family: exponential, a: mean, facts: &facts{mean: mean, variance: mean * mean, high: unbounded}}, nil
}

func newUniform(args []float64) (Dist, error) {
	low, high := args[0], args[1]
	if low > high {
		return Dist{}, errors.New("low must not exceed high")
	}
	u := distuv.Uniform{Min: low, Max: high}
	return Dist{family: uniform, a: low, b: high, facts: &facts{mean: u.Mean(), variance: u.Variance(), low: low, high: high}}, nil
}

// newNormal cuts the distribution at 0. With α = -μ/σ and λ = φ(α)/(1-Φ(α)), its
// mean is μ + σλ and its variance σ²(1 + αλ - λ²).
func newNormal(args []float64) (Dist, error) {
	mu, sigma := args[0], args[1]
	if mu < 0 || sigma < 0 {
		return Dist{}, errNegative
	}
	if sigma == 0 {
		return newConstant(mu), nil
	}
	alpha := max(-mu/sigma, -40)
	lambda := distuv.UnitNormal.Prob(alpha) / distuv.UnitNormal.Survival(alpha)
	known := &facts{mean: mu + sigma*lambda, variance: sigma * sigma * (1 + alpha*lambda - lambda*lambda), high: unbounded}
	return Dist{family: normal, a: mu, b: sigma, facts: known}, nil
}

func newErlang(args []float64) (Dist, error) {
	k, stage := args[0], args[1]
	switch {
	case k < 1 || k > maxCount || k != math.Trunc(k):
		return Dist{}, fmt.Errorf("stages must be a whole number from 1 to %d", maxCount)
	case stage < 0:
		return Dist{}, errNegative
	case k == 1:
		return newExponential(args[1:])
	}
	return Dist{family: erlang, a: k, b: stage, facts: &facts{mean: k * stage, variance: k * stage * stage, high: unbounded}}, nil
}

func newCV(args []float64) (Dist, error) {
	mean, cv := args[0], args[1]
	square := cv * cv
	known := &facts{mean: mean, variance: square * mean * mean, high: unbounded}
	switch {
	case mean < 0 || cv < 0:
		return Dist{}, errNegative
	case cv > 1e6:
		return Dist{}, errors.New("cv must be at most 1000000")
	case cv < 1e-6:
		return newConstant(mean), nil
	case cv == 1:
		return newExponential(args)
	case cv > 1: // Cox-2 with equally loaded phases, as Flüs has it
		enter := 1 / (2 * square)
		return Dist{family: cox2, a: mean / 2, b: mean / (2 * enter), p: enter, facts: known}, nil
	}
	// k-1 stages with probability p, else k, meet any cv between 1/√k and 1/√(k-1).
	k := math.Ceil(1 / square)
	p := max(0, (k*square-math.Sqrt(max(0, k*(1+square)-k*k*square)))/(1+square))
	return Dist{family: erlang, a: k, b: mean / (k - p), p: p, facts: known}, nil
}

func newRounded(args []float64) (Dist, error) {
	low, high, count := args[0], args[1], args[2]
	switch {
	case low > high:
		return Dist{}, errors.New("low must not exceed high")
	case count < 0 || count > maxCount || count != math.Trunc(count):
		return Dist{}, fmt.Errorf("values_between must be a whole number from 0 to %d", maxCount)
	case low == high:
		return newConstant(low), nil
	}
	values := append(bisect([]float64{low}, low, high, int(count)), high)
	known := &facts{low: low, high: high, values: values}
	widths := make([]float64, len(values))
	for i := range values {
		widths[i] = values[min(i+1, len(values)-1)] - values[max(i-1, 0)]
	}
	known.mean, known.variance = stat.PopMeanVariance(values, widths)
	return Dist{family: rounded, a: low, b: high, facts: known}, nil
}

// bisect appends count values in order: one in the middle, the larger half of
// the rest below it and the smaller above (Ewald 5.3).
func bisect(values []float64, low, high float64, count int) []float64 {
	if count == 0 {
		return values
	}
	middle := (low + high) / 2
	return bisect(append(bisect(values, low, middle, count/2), middle), middle, high, (count-1)/2)
}
