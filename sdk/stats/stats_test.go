package stats_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/simsim-go/simsim/sdk/stats"
)

func TestQuantilesAgreeWithASortedSample(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, draw := range []func() float64{r.ExpFloat64, r.NormFloat64, func() float64 { return math.Exp(40 * r.NormFloat64()) }, func() float64 { return float64(r.IntN(3)) }} {
		var q stats.Quantiles
		sample := make([]float64, 5000)
		for i := range sample {
			sample[i] = draw()
			q.Add(sample[i])
		}
		slices.Sort(sample)
		mean, variance := stat.MeanVariance(sample, nil)
		if math.Abs(q.Mean()-mean) > 1e-9*math.Abs(mean) || math.Abs(q.Variance()-variance) > 1e-9*variance || q.Min() != sample[0] || q.Max() != sample[4999] || q.Count() != 5000 {
			t.Errorf("%+v, want mean %g and variance %g", q.Tally, mean, variance)
		}
		for _, p := range []float64{0, 0.1, 0.5, 0.8, 0.99, 1} {
			if got, want := q.Quantile(p), stat.Quantile(p, stat.Empirical, sample, nil); math.Abs(got-want) > 0.002*math.Abs(want) {
				t.Errorf("quantile %g is %g, want %g", p, got, want)
			}
		}
	}
	if empty := new(stats.Quantiles); !math.IsNaN(empty.Quantile(0.5)) || !math.IsNaN(empty.Mean()) {
		t.Error("nothing has a statistic")
	}
}

func TestLevelWeighsByTime(t *testing.T) {
	var l stats.Level
	l.Set(1, 4)
	l.Add(3, -3)
	if got := l.Mean(10); got != (2*4+7*1)/10.0 || l.Max() != 4 || l.Value() != 1 {
		t.Errorf("mean %g of %+v", got, l)
	}
}

func TestALongSeriesStaysEvenAndKeepsItsEnd(t *testing.T) {
	var s stats.Series
	for i := range 100_001 {
		s.Add(float64(i), float64(-i))
	}
	x, y := s.Points()
	last := len(x) - 1
	if len(x) <= 1024 || len(x) > 2048 || x[last] != 100_000 || y[last] != -100_000 {
		t.Fatalf("%d points, ending at %g", len(x), x[last])
	}
	for i := 2; i < last-1; i++ { // the bucket before the last point is not full
		if x[i]-x[i-1] != x[1]-x[0] {
			t.Fatalf("the step to point %d is %g, not %g", i, x[i]-x[i-1], x[1]-x[0])
		}
	}
}
