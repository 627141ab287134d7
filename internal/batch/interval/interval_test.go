package interval

import (
	"math"
	"math/rand/v2"
	"testing"
)

func of(confidence float64, values ...float64) Estimate {
	var s Sample
	for _, x := range values {
		s.Add(x)
	}
	return s.Estimate(confidence)
}

// Student's own sleep data, whose paired interval R's t.test gives as 0.7001142 to 2.4598858.
func TestIntervalOfStudentsData(t *testing.T) {
	e := of(0.95, 1.2, 2.4, 1.3, 1.3, 0, 1, math.NaN(), 1.8, 0.8, 4.6, 1.4)
	if e.N != 10 || math.Abs(e.Mean-1.58) > 1e-12 || math.Abs(e.Low-0.7001142) > 1e-6 || math.Abs(e.High-2.4598858) > 1e-6 {
		t.Errorf("%+v", e)
	}
}

func TestFewOrEqualValues(t *testing.T) {
	if e := of(0.95); e.N != 0 || !math.IsNaN(e.Mean) {
		t.Errorf("of none: %+v", e)
	}
	if e := of(0.95, 3); e.Mean != 3 || e.HasInterval() || e.Differs(3) || !e.Differs(4) {
		t.Errorf("of one: %+v", e)
	}
	if e := of(0.95, 0.1, 0.1, 0.1); e != (Estimate{0.1, 0.1, 0.1, 3}) {
		t.Errorf("of equal ones: %+v", e)
	}
}

func TestRatioCoversTheTruthAsOftenAsPromised(t *testing.T) {
	const trials, confidence = 4000, 0.9
	random := rand.New(rand.NewPCG(1, 2))
	covered := 0
	for range trials {
		above, below := make([]float64, 6), make([]float64, 6)
		for i := range above {
			shared := random.NormFloat64()
			above[i], below[i] = 30+2*shared+random.NormFloat64(), 10+shared
		}
		if !Ratio(above, below, confidence).Differs(3) {
			covered++
		}
	}
	if share := float64(covered) / trials; math.Abs(share-confidence) > 4*math.Sqrt(confidence*(1-confidence)/trials) {
		t.Errorf("covered %g", share)
	}
}
