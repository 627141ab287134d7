// Package variate parses and draws from the distributions that configs name.
// It lies below both the hardware and sdk/dist, which documents the syntax.
package variate

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

type family uint8

const (
	constant family = iota
	exponential
	uniform
	normal
	erlang
	cox2
	rounded
	trace
	lognormal
	pareto
	weibull
	gamma
	zipf
	choice
)

// Dist is a distribution. The zero value is the constant 0.
type Dist struct {
	family  family
	a, b, p float64
	facts   *facts
}

type facts struct {
	text           string
	mean, variance float64
	low, high      float64
	values         []float64
	shares         []float64 // of a choice: the probability of each value or an earlier one
	next           int       // the place in a trace
}

func (d *Dist) sample(r *rand.Rand) float64 {
	switch d.family {
	case constant:
		return d.a
	case exponential:
		return d.a * r.ExpFloat64()
	case uniform:
		return d.a + float64((d.b-d.a)*r.Float64()) // the conversion forbids a fused multiply-add
	case normal:
		for {
			if x := d.a + float64(d.b*r.NormFloat64()); x >= 0 {
				return x
			}
		}
	case erlang:
		if d.p > 0 && r.Float64() < d.p {
			return d.b * stages(d.a-1, r)
		}
		return d.b * stages(d.a, r)
	case cox2:
		x := float64(d.a * r.ExpFloat64())
		if r.Float64() < d.p {
			x += float64(d.b * r.ExpFloat64())
		}
		return x
	case rounded:
		return nearest(d.facts.values, d.a+float64((d.b-d.a)*r.Float64()))
	case trace:
		f := d.facts
		x := f.values[f.next]
		f.next = (f.next + 1) % len(f.values)
		return x
	}
	return d.sampleTail(r)
}

// stages draws the sum of k exponentials of mean 1.
func stages(k float64, r *rand.Rand) float64 {
	if k > 8 {
		return distuv.Gamma{Alpha: k, Beta: 1, Src: r}.Rand()
	}
	var sum float64
	for range int(k) {
		sum += r.ExpFloat64()
	}
	return sum
}

func nearest(sorted []float64, x float64) float64 {
	i, _ := slices.BinarySearch(sorted, x)
	if i == len(sorted) || (i > 0 && x-sorted[i-1] < sorted[i]-x) {
		i--
	}
	return sorted[i]
}

func (d Dist) known() *facts {
	if d.facts == nil {
		return &facts{text: "0"}
	}
	return d.facts
}

// Mean is the exact mean; that of a Pareto distribution may be infinite, as may its variance.
func (d Dist) Mean() float64 { return d.known().mean }

// Variance is the exact variance.
func (d Dist) Variance() float64 { return d.known().variance }

// Range bounds the draws; high may be infinite.
func (d Dist) Range() (low, high float64) { return d.known().low, d.known().high }

// IsExponential reports whether d is memoryless.
func (d Dist) IsExponential() bool { return d.family == exponential }

// Rewound returns d with a place of its own at the start of its trace.
func (d Dist) Rewound() Dist {
	own := *d.known()
	own.next, d.facts = 0, &own
	return d
}

func (d Dist) String() string { return d.known().text }

// MarshalText writes what UnmarshalText reads.
func (d Dist) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText parses a distribution.
func (d *Dist) UnmarshalText(text []byte) (err error) {
	*d, err = Parse(string(text))
	return err
}

var unbounded = math.Inf(1)

// Rewound returns a copy with a place of its own in a trace, or nil for nil.
func Rewound(d *Dist) *Dist {
	if d == nil || d.family != trace {
		return d
	}
	own := *d
	own.facts = new(*d.facts)
	own.facts.next = 0
	return &own
}
