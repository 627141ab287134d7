package stats

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Batches is the method of batch means: it cuts a correlated sequence into
// stretches whose means are nearly independent. It keeps two numbers a batch.
type Batches struct {
	closed []batch
	open   batch
}

type batch struct{ sum, count float64 }

// Add observes x in the open batch.
func (b *Batches) Add(x float64) { b.open = batch{b.open.sum + x, b.open.count + 1} }

// Cut closes the open batch. Batches may differ in size, and may be empty.
func (b *Batches) Cut() { b.closed, b.open = append(b.closed, b.open), batch{} }

// Len is the number of closed batches.
func (b *Batches) Len() int { return len(b.closed) }

// Interval is a confidence interval from batches.
type Interval struct {
	// Mean is that of the closed batches. HalfWidth is NaN for fewer than two.
	Mean, HalfWidth float64
	// Correlation is that of neighbouring batches as they were cut, and
	// Correlated says that it is significant at 1%.
	Correlation float64
	Correlated  bool
	// Joined is how many neighbours were taken as one for HalfWidth, and
	// Independent whether these then show no correlation at 10%.
	Joined      int
	Independent bool
}

// Normal quantiles for one-sided tests.
const (
	tenPercent = 1.2816
	onePercent = 2.3263
)

// Interval estimates the mean by Student's t. While neighbours are correlated it
// joins them in pairs, as long as that leaves at least fewest batches.
func (b *Batches) Interval(confidence float64, fewest int) Interval {
	total := join(b.closed)
	result := Interval{Mean: total.sum / total.count, HalfWidth: math.NaN(), Joined: 1}
	if len(b.closed) < 2 || total.count == 0 {
		return result
	}
	errors := b.errors(result.Mean, 1)
	correlation, score := vonNeumann(errors)
	result.Correlation, result.Correlated = correlation, score > onePercent
	for score > tenPercent && len(errors)/2 >= max(fewest, 2) {
		result.Joined *= 2
		errors = b.errors(result.Mean, result.Joined)
		_, score = vonNeumann(errors)
	}
	n := float64(len(errors))
	t := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile((1 + confidence) / 2)
	result.HalfWidth, result.Independent = t*math.Sqrt(stat.Variance(errors, nil)/n), score <= tenPercent
	return result
}

func join(batches []batch) (all batch) {
	for _, b := range batches {
		all = batch{all.sum + b.sum, all.count + b.count}
	}
	return all
}

// errors gives (sum - mean × count) / mean count for each group of batches: the
// terms of a ratio estimator, and for equal counts the batch mean less the mean.
// The oldest batches are left out if they fill no group.
func (b *Batches) errors(mean float64, group int) []float64 {
	used := b.closed[len(b.closed)%group:]
	errors := make([]float64, len(used)/group)
	size := join(used).count / float64(len(errors))
	for i := range errors {
		g := join(used[i*group : (i+1)*group])
		errors[i] = (g.sum - float64(mean*g.count)) / size
	}
	return errors
}

// vonNeumann returns C = 1 - Σ(xᵢ-xᵢ₊₁)² / 2Σ(xᵢ-x̄)², which estimates the lag-1
// correlation, and C over its deviation √((n-2)/(n²-1)) under independence.
func vonNeumann(x []float64) (correlation, score float64) {
	n := float64(len(x))
	squares := stat.Variance(x, nil) * (n - 1)
	if n < 3 || !(squares > 0) {
		return 0, 0
	}
	var steps float64
	for i := range x[1:] {
		steps += float64((x[i+1] - x[i]) * (x[i+1] - x[i]))
	}
	correlation = 1 - steps/(2*squares)
	return correlation, correlation / math.Sqrt((n-2)/(n*n-1))
}
