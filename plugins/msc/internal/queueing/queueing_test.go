package queueing

import (
	"math"
	"math/big"
	"testing"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %g, want %g", what, got, want)
	}
}

// closedErlangC is the textbook formula, in numbers that cannot overflow.
func closedErlangC(servers int, load float64) float64 {
	number := func(x float64) *big.Float { return big.NewFloat(x).SetPrec(200) }
	term, sum := number(1), number(0)
	for n := 1; n <= servers; n++ {
		sum.Add(sum, term)
		term.Quo(term.Mul(term, number(load)), number(float64(n)))
	}
	term.Quo(term, number(1-load/float64(servers)))
	c, _ := term.Quo(term, sum.Add(sum, term)).Float64()
	return c
}

func TestErlangCHoldsForManyServers(t *testing.T) {
	for _, servers := range []int{1, 2, 10, 171, 20_000} {
		for _, utilisation := range []float64{0.9, 0.99, 0.9999} {
			load := utilisation * float64(servers)
			near(t, "Erlang C", ErlangC(servers, load), closedErlangC(servers, load), 1e-9)
		}
	}
	if c := ErlangC(20_000, 1); c != 0 {
		t.Errorf("an almost idle station makes %g wait", c)
	}
}

func TestSlowdownWithRates(t *testing.T) {
	near(t, "rates of 1", Slowdown(3, []float64{1}, 2.5), 1+Delay(3, 2.5), 1e-12)
	near(t, "one server that is as fast as two", Slowdown(1, []float64{1, 2}, 1.5), 1/(1-0.75*0.75), 1e-12)
	near(t, "20,000 servers", Slowdown(20_000, []float64{1}, 19_990), 1+Delay(20_000, 19_990), 1e-9)
}

func TestKLB(t *testing.T) {
	near(t, "Poisson arrivals", KLB(0.5, 1, 4), 2.5, 1e-12)
	// D/M/1 waits σ/(1-σ), where σ = exp(-(1-σ)/ρ).
	const utilisation = 0.8
	sigma := 0.5
	for range 1000 {
		sigma = math.Exp(-(1 - sigma) / utilisation)
	}
	near(t, "D/M/1", Delay(1, utilisation)*KLB(utilisation, 0, 1), sigma/(1-sigma), 0.01)
}

func TestMax(t *testing.T) {
	exponential := func(mean float64) Moments { return Moments{mean, mean * mean} }
	both := Max(exponential(1), exponential(1))
	near(t, "mean of two", both.Mean, 1.5, 1e-12)
	near(t, "variance of two", both.Variance, 1.25, 1e-12)
	near(t, "unequal means", Max(exponential(2), exponential(1)).Mean, 3-2.0/3, 1e-12)
	near(t, "constants", Max(Moments{Mean: 2}, Moments{Mean: 3}).Mean, 3, 0)
	near(t, "a constant", Max(Moments{Mean: 2}, exponential(1)).Mean, 2+math.Exp(-2), 1e-12)
	near(t, "three", Max(both, exponential(1)).Mean, 1+1.0/2+1.0/3, 0.01)
}
