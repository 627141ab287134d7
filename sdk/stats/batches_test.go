package stats_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/simsim-go/simsim/sdk/stats"
)

func TestIntervalIsStudents(t *testing.T) {
	var b stats.Batches
	for _, mean := range []float64{1, 4, 2, 5, 3} {
		b.Add(mean - 1)
		b.Add(mean + 1)
		b.Cut()
	}
	b.Add(100) // an open batch does not count
	// The variance is 2.5, and t(0.95; 4) is 2.132 in the tables.
	if in := b.Interval(0.9, 5); in.Mean != 3 || math.Abs(in.HalfWidth-2.132*math.Sqrt(2.5/5)) > 1e-3 || in.Correlated {
		t.Errorf("%+v", in)
	}
}

// An AR(1) sequence has mean 0 and the lag-1 correlation φ. At 0.8, an interval
// that ignored it would be a third as wide as it must, and cover 42% of the time.
func TestIntervalsCoverCorrelatedSequences(t *testing.T) {
	const trials = 400
	random := rand.New(rand.NewPCG(1, 1))
	for _, phi := range []float64{0, 0.8} {
		var covered, flagged, correlation float64
		for range trials {
			var b stats.Batches
			var x float64
			for range 2000 {
				x = phi*x + random.NormFloat64()
				b.Add(x)
				b.Cut()
			}
			in := b.Interval(0.9, 10)
			if correlation += in.Correlation / trials; math.Abs(in.Mean) <= in.HalfWidth {
				covered++
			}
			if in.Correlated {
				flagged++
			}
		}
		if math.Abs(covered/trials-0.9) > 0.06 || math.Abs(correlation-phi) > 0.01 || math.Abs(flagged/trials-math.Ceil(phi)) > 0.03 {
			t.Errorf("φ = %g: %g covered, %g flagged, correlation %g", phi, covered, flagged, correlation)
		}
	}
}

func TestWindowsSplitSpansAndEndAtTheHorizon(t *testing.T) {
	level, values := stats.NewWindows(4, 10), stats.NewWindows(4, 10)
	level.Hold(3, 9, 2)
	level.Hold(9, 50, 1)
	if x, y := level.Rates(10); !slices.Equal(x, []float64{4, 8, 10}) || !slices.Equal(y, []float64{0.5, 2, 1.5}) {
		t.Error(x, y)
	}
	for _, time := range []float64{0, 3, 10, 11} {
		values.Add(time, time)
	}
	if _, y := values.Means(10); y[0] != 1.5 || !math.IsNaN(y[1]) || y[2] != 10 {
		t.Error(y)
	}
	if x, _ := values.Means(7); len(x) != 1 {
		t.Errorf("an unfinished window is among %v", x)
	}
	if x, _ := stats.NewWindows(0.3, 2.1).Rates(3); len(x) != 7 {
		t.Errorf("rounding added a window: %v", x)
	}
}
