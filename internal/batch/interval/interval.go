// Package interval gives means and ratios of replications with their confidence intervals.
package interval

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"
)

// Estimate is the mean of N values and its interval. What is unknown is NaN: the
// interval of one value, and the mean of none.
type Estimate struct {
	Mean, Low, High float64
	N               int
}

// None is the estimate from no values.
func None() Estimate { return Estimate{math.NaN(), math.NaN(), math.NaN(), 0} }

// HasInterval reports whether Low and High are known.
func (e Estimate) HasInterval() bool { return !math.IsNaN(e.Low) }

// Bounds is the interval, or the mean twice if there is none.
func (e Estimate) Bounds() (low, high float64) {
	if e.HasInterval() {
		return e.Low, e.High
	}
	return e.Mean, e.Mean
}

// Differs reports whether value lies outside the bounds.
func (e Estimate) Differs(value float64) bool {
	low, high := e.Bounds()
	return value < low || value > high
}

// Sample gathers values by Welford's update, so equal values have exactly their
// own mean and no spread.
type Sample struct {
	n             int
	mean, squares float64
}

// Add takes a value, unless it is NaN.
func (s *Sample) Add(x float64) {
	if math.IsNaN(x) {
		return
	}
	s.n++
	delta := x - s.mean
	s.mean += delta / float64(s.n)
	s.squares += float64(delta * (x - s.mean))
}

// Estimate is mean ± t·s/√n.
func (s *Sample) Estimate(confidence float64) Estimate {
	if s.n == 0 {
		return None()
	}
	half := math.NaN()
	if s.n > 1 {
		half = float64(student(confidence, s.n-1) * math.Sqrt(s.squares/float64(s.n-1)/float64(s.n)))
	}
	return Estimate{s.mean, s.mean - half, s.mean + half, s.n}
}

// Ratio is mean(above)/mean(below) over the pairs that have no NaN. Its interval
// is the delta method's: that of above - ratio·below, over mean(below).
func Ratio(above, below []float64, confidence float64) Estimate {
	var top, bottom, residual Sample
	for i := range above {
		if !math.IsNaN(above[i] + below[i]) {
			top.Add(above[i])
			bottom.Add(below[i])
		}
	}
	if bottom.mean == 0 {
		return None()
	}
	ratio := top.mean / bottom.mean
	for i := range above {
		residual.Add(above[i] - float64(ratio*below[i]))
	}
	spread := residual.Estimate(confidence)
	half := (spread.High - spread.Mean) / math.Abs(bottom.mean)
	return Estimate{ratio, ratio - half, ratio + half, top.n}
}

// quantiles remembers Student's t, which costs more than all the rest.
var quantiles sync.Map

func student(confidence float64, freedom int) float64 {
	key := [2]float64{confidence, float64(freedom)}
	if t, known := quantiles.Load(key); known {
		return t.(float64)
	}
	t := distuv.StudentsT{Sigma: 1, Nu: float64(freedom)}.Quantile((1 + confidence) / 2)
	quantiles.Store(key, t)
	return t
}
