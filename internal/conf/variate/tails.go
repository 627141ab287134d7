package variate

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"strings"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/units"
)

const (
	// Below leastShape, draws could pass the largest float.
	leastShape  = 0.1
	maxRanks    = 1e12
	maxExponent = 100
)

func (d *Dist) sampleTail(r *rand.Rand) float64 {
	switch d.family {
	case lognormal:
		return math.Exp(d.a + float64(d.b*r.NormFloat64()))
	case pareto:
		return d.b * math.Exp(r.ExpFloat64()/d.a)
	case weibull:
		return d.b * math.Pow(r.ExpFloat64(), 1/d.a)
	case gamma:
		return d.b * distuv.Gamma{Alpha: d.a, Beta: 1, Src: r}.Rand()
	case zipf:
		return sampleZipf(d.a, d.b, r)
	}
	u, shares := r.Float64(), d.facts.shares
	return d.facts.values[sort.Search(len(shares), func(i int) bool { return shares[i] > u })]
}

// newLognormal finds the normal behind it: σ² = ln(1 + cv²) and μ = ln(mean) - σ²/2.
func newLognormal(args []float64) (Dist, error) {
	mean, deviation := args[0], args[1]
	switch {
	case mean <= 0 || deviation < 0:
		return Dist{}, errors.New("the mean must be above 0, and the deviation not negative; both are of the values, not of their logarithms")
	case deviation > 1e6*mean:
		return Dist{}, errors.New("the deviation must be at most 1000000 times the mean")
	case deviation == 0:
		return newConstant(mean), nil
	}
	square := math.Log1p(deviation / mean * (deviation / mean))
	known := &facts{mean: mean, variance: deviation * deviation, high: unbounded}
	return Dist{family: lognormal, a: math.Log(mean) - square/2, b: math.Sqrt(square), facts: known}, nil
}

func checkShape(shape, least float64, second string, value float64) error {
	switch {
	case shape < least || shape > maxCount:
		return fmt.Errorf("the shape must be from %g to %d", least, maxCount)
	case value <= 0:
		return fmt.Errorf("the %s must be above 0", second)
	}
	return nil
}

func newPareto(args []float64) (Dist, error) {
	shape, minimum := args[0], args[1]
	if err := checkShape(shape, leastShape, "minimum", minimum); err != nil {
		return Dist{}, err
	}
	p := distuv.Pareto{Xm: minimum, Alpha: shape}
	return Dist{family: pareto, a: shape, b: minimum, facts: &facts{mean: p.Mean(), variance: p.Variance(), low: minimum, high: unbounded}}, nil
}

func newWeibull(args []float64) (Dist, error) {
	shape, scale := args[0], args[1]
	if err := checkShape(shape, leastShape, "scale", scale); err != nil {
		return Dist{}, err
	}
	if shape == 1 {
		return newExponential(args[1:])
	}
	w := distuv.Weibull{K: shape, Lambda: scale}
	return Dist{family: weibull, a: shape, b: scale, facts: &facts{mean: w.Mean(), variance: max(w.Variance(), 0), high: unbounded}}, nil
}

func newGamma(args []float64) (Dist, error) {
	shape, scale := args[0], args[1]
	if err := checkShape(shape, 0.001, "scale", scale); err != nil {
		return Dist{}, err
	}
	if shape == 1 {
		return newExponential(args[1:])
	}
	return Dist{family: gamma, a: shape, b: scale, facts: &facts{mean: shape * scale, variance: shape * scale * scale, high: unbounded}}, nil
}

func newZipf(args []float64) (Dist, error) {
	ranks, exponent := args[0], args[1]
	switch {
	case ranks < 1 || ranks > maxRanks || ranks != math.Trunc(ranks):
		return Dist{}, fmt.Errorf("ranks must be a whole number from 1 to %g", maxRanks)
	case exponent < 0 || exponent > maxExponent:
		return Dist{}, fmt.Errorf("the exponent must be from 0 to %d", maxExponent)
	}
	total := powerSum(ranks, exponent)
	mean := powerSum(ranks, exponent-1) / total
	variance := max(0, powerSum(ranks, exponent-2)/total-mean*mean)
	return Dist{family: zipf, a: ranks, b: exponent, facts: &facts{mean: mean, variance: variance, low: 1, high: ranks}}, nil
}

// powerSum is the sum of k^-s for k from 1 to n. Beyond the first terms it takes the
// midpoint rule with its first correction (Euler and Maclaurin).
func powerSum(n, s float64) float64 {
	const summed = 1000
	var sum float64
	for k := min(n, summed); k >= 1; k-- {
		sum += math.Pow(k, -s)
	}
	if n <= summed {
		return sum
	}
	from, to := summed+0.5, n+0.5
	return sum + powerIntegral(to, s) - powerIntegral(from, s) + s/24*(math.Pow(to, -s-1)-math.Pow(from, -s-1))
}

// powerIntegral is the integral of t^-s from 1 to x.
func powerIntegral(x, s float64) float64 {
	if s == 1 {
		return math.Log(x)
	}
	return math.Expm1((1-s)*math.Log(x)) / (1 - s)
}

// sampleZipf is Hörmann and Derflinger's rejection-inversion. Unlike rand.Zipf it
// takes the exponents up to 1, which most measured popularities have.
func sampleZipf(ranks, s float64, r *rand.Rand) float64 {
	low, high := powerIntegral(1.5, s)-1, powerIntegral(ranks+0.5, s)
	for {
		u := low + float64((high-low)*r.Float64())
		logarithm := u
		if s != 1 {
			logarithm = math.Log1p((1-s)*u) / (1 - s)
		}
		rank := min(max(math.Floor(math.Exp(logarithm)+0.5), 1), ranks)
		if u >= powerIntegral(rank+0.5, s)-math.Pow(rank, -s) {
			return rank
		}
	}
}

// parseChoice reads words of the form VALUE=WEIGHT, VALUE:WEIGHT or VALUE.
func parseChoice(words []string) (Dist, error) {
	var values, weights []float64
	var total float64
	for _, word := range words {
		valueText, weightText, weighted := strings.Cut(strings.Replace(word, ":", "=", 1), "=")
		if weighted != strings.ContainsAny(words[0], ":=") {
			return Dist{}, errors.New("give every value a weight, as in choice(64=7, 1500=3), or none")
		}
		if !weighted {
			weightText = "1"
		}
		value, err := units.Parse(strings.TrimSpace(valueText), units.Time, units.Bytes)
		if err != nil {
			return Dist{}, err
		}
		weight, err := units.Parse(strings.TrimSpace(weightText))
		switch {
		case err != nil:
			return Dist{}, err
		case weight < 0:
			return Dist{}, errors.New("no weight may be negative")
		case max(math.Abs(value), weight) > 1e100:
			return Dist{}, fmt.Errorf("%s is too large", input.Quote(word))
		case weight > 0:
			values, weights = append(values, value), append(weights, weight)
			total += weight
		}
	}
	if total == 0 {
		return Dist{}, errors.New("some weight must be above 0")
	}
	known := &facts{values: values, low: slices.Min(values), high: slices.Max(values)}
	var sum float64
	for i, weight := range weights {
		sum += weight
		known.shares = append(known.shares, sum/total)
		weights[i] /= total
	}
	known.mean, known.variance = stat.PopMeanVariance(values, weights)
	return Dist{family: choice, facts: known}, nil
}
