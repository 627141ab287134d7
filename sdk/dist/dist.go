// Package dist is the distributions that a config can name:
//
//	10                   a constant
//	exp(mean)
//	uniform(low, high)
//	normal(mean, sd)     cut at 0: a negative draw is drawn again
//	erlang(k, mean)      the sum of k exponential stages, each of that mean
//	cv(mean, cv)         that mean and coefficient of variation: constant at 0,
//	                     mixed Erlang below 1, exponential at 1, Cox-2 above
//	rounded(low, high, k)  uniform, rounded to the nearest of low, high and k
//	                     values between them (Ewald 5.3)
//	lognormal(mean, sd)  that mean and deviation of the values, not of their logarithms
//	pareto(shape, minimum)  the mean is infinite up to a shape of 1, the variance up to 2
//	weibull(shape, scale)
//	gamma(shape, scale)  of mean shape × scale
//	zipf(ranks, exponent)  the whole number k from 1 to ranks, with weight 1/k^exponent
//	choice(64=7, 1500=3) one of these values, by these weights; 1 if left out
//	trace(file)          the file's numbers in order, wrapping round
//
// An argument may carry a unit of time or size, as in exp(2ms).
package dist

import (
	"fmt"
	"math/rand/v2"

	"github.com/simsim-go/simsim/internal/conf/variate"
)

// Dist is a distribution, and may be a field of a parameter struct. There the
// tags min and max bound its draws, and above and below its mean. The zero value
// is the constant 0.
type Dist struct{ inner variate.Dist }

// Parse reads a distribution.
func Parse(text string) (Dist, error) {
	inner, err := variate.Parse(text)
	return Dist{inner}, err
}

// Must is Parse for a distribution written in code, with arguments as for
// fmt.Sprintf. It panics on an error.
func Must(format string, args ...any) Dist {
	d, err := Parse(fmt.Sprintf(format, args...))
	if err != nil {
		panic(err)
	}
	return d
}

// Sample draws a value. Copies of a trace share one place in it.
func (d *Dist) Sample(r *rand.Rand) float64 { return d.inner.Sample(r) }

// Mean is the exact mean.
func (d Dist) Mean() float64 { return d.inner.Mean() }

// Variance is the exact variance.
func (d Dist) Variance() float64 { return d.inner.Variance() }

// Range bounds the draws; high may be infinite.
func (d Dist) Range() (low, high float64) { return d.inner.Range() }

// IsExponential reports whether d is memoryless.
func (d Dist) IsExponential() bool { return d.inner.IsExponential() }

// Rewound returns d with a place of its own at the start of its trace.
func (d Dist) Rewound() Dist { return Dist{d.inner.Rewound()} }

// String returns the text that d was read from.
func (d Dist) String() string { return d.inner.String() }

// MarshalText is String.
func (d Dist) MarshalText() ([]byte, error) { return d.inner.MarshalText() }

// UnmarshalText is Parse.
func (d *Dist) UnmarshalText(text []byte) error { return d.inner.UnmarshalText(text) }

// Switch lets one rand.Rand serve any number of streams: make that with rand.New(&s), and set
// s.Current before drawing. Sample draws an exponential value faster from it than from another source.
//
// Its definition, and those that it names:
//
//	type variate.Switch struct {
//		Current *rand.PCG
//	}
//	// Uint64 draws from the current generator.
//	func (Switch) Uint64() uint64
type Switch = variate.Switch
