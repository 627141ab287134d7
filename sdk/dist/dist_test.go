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
		"2.5ms":                 {0.0025, 0},
		"EXP( 3 )":              {3, 9},
		"uniform(0, 16)":        {8, 256.0 / 12},
		"normal(10, 0.2)":       {10, 0.04},
		"normal(0, 2)":          {2 * math.Sqrt(2/math.Pi), 4 * (1 - 2/math.Pi)},
		"erlang(2, 1.5)":        {3, 4.5},
		"erlang(50, 1)":         {50, 50},
		"cv(4, 0)":              {4, 0},
		"cv(4, 0.5)":            {4, 4},
		"cv(4, 0.8)":            {4, 10.24},
		"cv(4, 1)":              {4, 16},
		"cv(4, 3)":              {4, 144},
		"lognormal(2, 1)":       {2, 1},
		"pareto(6, 5)":          {6, 25 * 6 / (25 * 4.0)},
		"weibull(2, 3)":         {3 * math.Sqrt(math.Pi) / 2, 9 * (1 - math.Pi/4)},
		"weibull(0.5, 1)":       {2, 20},
		"gamma(0.25, 4)":        {1, 4},
		"gamma(7.5, 2)":         {15, 30},
		"zipf(3, 1)":            {18 / 11.0, 36/11.0 - 18*18/121.0},
		"zipf(5, 0)":            {3, 2},
		"choice(1=3, 5=1, 9=0)": {2, 3},
		"choice(1ms, 3ms)":      {0.002, 1e-6},
		"rounded(0.1, 1, 1)":    {0.55, 0.45 * 0.45 / 2},
		"rounded(0, 8, 2)":      {4, (1*16 + 2*4 + 3*0 + 2*16) / 8.0}, // 0, 2, 4 and 8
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

// The shares of draws above a point follow from each survival function.
func TestTailsAreAsHeavyAsTheirFormulas(t *testing.T) {
	const n = 200_000
	var all, beyond, first float64
	for k := 1.0; k <= 1e6; k++ {
		all, first = all+math.Pow(k, -0.8), first+math.Pow(k, 0.2)
		if k > 1000 {
			beyond += math.Pow(k, -0.8)
		}
	}
	if got := dist.Must("zipf(1e6, 0.8)").Mean(); math.Abs(got/(first/all)-1) > 1e-9 {
		t.Errorf("Zipf's mean is %g, want %g", got, first/all)
	}
	if d := dist.Must("pareto(1.5, 1)"); d.Mean() != 3 || !math.IsInf(d.Variance(), 1) {
		t.Errorf("Pareto's moments are %g and %g", d.Mean(), d.Variance())
	}
	sigma := math.Sqrt(math.Log(1 + 9))
	for _, c := range []struct {
		text         string
		point, share float64
	}{
		{"pareto(1.2, 2)", 200, math.Pow(0.01, 1.2)}, {"weibull(0.5, 2)", 50, math.Exp(-5)}, {"zipf(1e6, 0.8)", 1000, beyond / all},
		{"lognormal(1, 3)", 20, math.Erfc((math.Log(20)+sigma*sigma/2)/sigma/math.Sqrt2) / 2}, {"gamma(0.5, 2)", 9, math.Erfc(3 / math.Sqrt2)},
	} {
		d, r := dist.Must("%s", c.text), rand.New(rand.NewPCG(1, 1))
		var share float64
		for range n {
			if d.Sample(r) > c.point {
				share += 1.0 / n
			}
		}
		if math.Abs(share-c.share) > 4*math.Sqrt(c.share*(1-c.share)/n) {
			t.Errorf("%s: %g of the draws pass %g, want %g", c.text, share, c.point, c.share)
		}
	}
}

func TestWrongDistributionsSayWhy(t *testing.T) {
	for text, want := range map[string]string{
		"unifrom(0, 1)": `did you mean "uniform"`, "exp(1, 2)": "write exp(mean)", "exp(-1)": "negative", "uniform(2, 1)": "must not exceed",
		"lognormal(-1, 1)": "not of their logarithms", "pareto(0, 1)": "shape", "weibull(1, 0)": "scale", "zipf(1.5, 1)": "whole number",
		"choice(1=0)": "above 0", "choice(1=2, 3)": "every value", "choice(1=-1)": "negative", "choice()": "choice()",
		"erlang(1.5, 1)": "whole number", "exp(nan)": "not a finite number", "exp(1": "such as exp(3)", "1,5": "with a point", "rounded(0, 1, 1e9)": "whole number",
	} {
		if _, err := dist.Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"10", "exp(2ms)", "uniform(-1, 1)", "normal(1, 0.2)", "erlang(20, 1)", "cv(1, 0.3)", "cv(1, 5)", "rounded(0.1, 1, 5)",
		"lognormal(1, 5)", "pareto(0.5, 1)", "weibull(0.1, 1)", "gamma(0.01, 1)", "zipf(1e12, 0.99)", "zipf(9, 100)", "choice(1:2, -3:1)"} {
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
