package dist_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/simsim-go/simsim/sdk/dist"
)

func TestDrawsHaveTheirMoments(t *testing.T) {
	const n = 100_000
	for text, want := range map[string][2]float64{
		"2.5ms":              {0.0025, 0},
		"EXP( 3 )":           {3, 9},
		"uniform(0, 16)":     {8, 256.0 / 12},
		"normal(10, 0.2)":    {10, 0.04},
		"normal(0, 2)":       {2 * math.Sqrt(2/math.Pi), 4 * (1 - 2/math.Pi)},
		"erlang(2, 1.5)":     {3, 4.5},
		"erlang(50, 1)":      {50, 50},
		"cv(4, 0)":           {4, 0},
		"cv(4, 0.5)":         {4, 4},
		"cv(4, 0.8)":         {4, 10.24},
		"cv(4, 1)":           {4, 16},
		"cv(4, 3)":           {4, 144},
		"rounded(0.1, 1, 1)": {0.55, 0.45 * 0.45 / 2},
		"rounded(0, 8, 2)":   {4, (1*16 + 2*4 + 3*0 + 2*16) / 8.0}, // 0, 2, 4 and 8
	} {
		d, r := dist.Must("%s", text), rand.New(rand.NewPCG(1, 1))
		draws, squares := make([]float64, n), make([]float64, n)
		for i := range draws {
			draws[i] = d.Sample(r)
			squares[i] = (draws[i] - want[0]) * (draws[i] - want[0])
		}
		for i, c := range []struct {
			stated  float64
			samples []float64
		}{{d.Mean(), draws}, {d.Variance(), squares}} {
			mean, deviation := stat.MeanStdDev(c.samples, nil)
			if math.Abs(c.stated-want[i]) > 1e-9 || math.Abs(mean-want[i]) > 4*deviation/math.Sqrt(n)+1e-9 {
				t.Errorf("%s: moment %d is stated as %g and drawn as %g, want %g", text, i+1, c.stated, mean, want[i])
			}
		}
	}
}

func TestWrongDistributionsSayWhy(t *testing.T) {
	for text, want := range map[string]string{
		"unifrom(0, 1)": `did you mean "uniform"`, "exp(1, 2)": "write exp(mean)", "exp(-1)": "negative", "uniform(2, 1)": "must not exceed",
		"erlang(1.5, 1)": "whole number", "exp(nan)": "not a finite number", "exp(1": "such as exp(3)", "1,5": "with a point", "rounded(0, 1, 1e9)": "whole number",
	} {
		if _, err := dist.Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"10", "exp(2ms)", "uniform(-1, 1)", "normal(1, 0.2)", "erlang(20, 1)", "cv(1, 0.3)", "cv(1, 5)", "rounded(0.1, 1, 5)"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(strings.ToLower(text), "trace") {
			return // it would read a file of the fuzzer's choosing
		}
		if d, err := dist.Parse(text); err == nil {
			low, high := d.Range()
			if x := d.Sample(rand.New(rand.NewPCG(1, 1))); !(x >= low && x <= high) || math.IsInf(x, 0) {
				t.Errorf("drew %g from %g to %g", x, low, high)
			}
		}
	})
}
