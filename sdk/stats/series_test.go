package stats_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/simsim-go/simsim/sdk/stats"
)

func TestALongSeriesKeepsTheMeanAndRangeOfEachBucket(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for points, size := range map[int]int{5: 1, 2048: 1, 2049: 2, 4095: 2, 10_001: 8, 70_000: 64} {
		var s stats.Series
		values := make([]float64, points)
		for i := range values {
			values[i] = math.Pow(r.Float64(), -2)
			s.Add(float64(i), values[i])
		}
		buckets := append(slices.Collect(slices.Chunk(values[:points-1], size)), values[points-1:])
		_, y := s.Points()
		low, high := s.Range()
		if len(y) != len(buckets) || (low == nil) != (size == 1) {
			t.Fatalf("%d points give %d, and %d ranges; want %d", points, len(y), len(low), len(buckets))
		}
		for i, b := range buckets {
			if math.Abs(y[i]/stat.Mean(b, nil)-1) > 1e-9 || (size > 1 && (low[i] != slices.Min(b) || high[i] != slices.Max(b))) {
				t.Fatalf("point %d of %d has the mean %g, for %v", i, points, y[i], b)
			}
		}
	}
}

func TestAnUndefinedPointSpoilsNoBucket(t *testing.T) {
	var s stats.Series
	for i := range 9001 {
		s.Add(float64(i), []float64{7, math.NaN(), math.Inf(1)}[i%3])
	}
	_, y := s.Points()
	if _, high := s.Range(); slices.Max(y) != 7 || slices.Max(high) != 7 {
		t.Errorf("the greatest mean is %g, and the greatest value %g", slices.Max(y), slices.Max(high))
	}
}
