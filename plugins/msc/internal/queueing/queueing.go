// Package queueing is the formulas for single stations. A load is the arrival
// rate times the mean service time, and an SCV is a squared coefficient of
// variation. Callers keep the load below the capacity.
package queueing

import "math"

// ErlangC is the probability that an arrival waits in M/M/m. It goes by Erlang
// B's recursion, since the closed form overflows beyond 170 servers.
func ErlangC(servers int, load float64) float64 {
	blocked := 1.0
	for n := 1; n <= servers; n++ {
		blocked = load * blocked / (float64(n) + load*blocked)
		if blocked < 1e-300 {
			return 0
		}
	}
	return blocked / (1 - load/float64(servers)*(1-blocked))
}

// Delay is the mean wait in M/M/m, in mean service times.
func Delay(servers int, load float64) float64 {
	return ErlangC(servers, load) / (float64(servers) - load)
}

// AllenCunneen scales the wait of M/M/m to that of GI/G/m. For M/G/1 it gives
// Pollaczek and Khinchine's exact formula.
func AllenCunneen(arrivalSCV, serviceSCV float64) float64 { return (arrivalSCV + serviceSCV) / 2 }

// KLB is AllenCunneen with Krämer and Langenbach-Belz's correction, which is 1
// for Poisson arrivals.
func KLB(utilisation, arrivalSCV, serviceSCV float64) float64 {
	base, idle := AllenCunneen(arrivalSCV, serviceSCV), 1-utilisation
	switch {
	case base == 0 || utilisation == 0:
		return base
	case arrivalSCV <= 1:
		return base * math.Exp(-idle*(1-arrivalSCV)*(1-arrivalSCV)/(3*utilisation*base))
	}
	return base * math.Exp(-idle*(arrivalSCV-1)/(arrivalSCV+4*serviceSCV))
}

// DepartureSCV is Whitt's estimate for the stream that leaves GI/G/m.
func DepartureSCV(servers int, utilisation, arrivalSCV, serviceSCV float64) float64 {
	busy := utilisation * utilisation
	return 1 + (1-busy)*(arrivalSCV-1) + busy*(serviceSCV-1)/math.Sqrt(float64(servers))
}

// SplitSCV is that of a stream from which a share is picked at random.
func SplitSCV(share, scv float64) float64 { return 1 + min(share, 1)*(scv-1) }

// Slowdown is response time over service time under processor sharing with
// Poisson arrivals, where a server runs at rates[n-1] with n jobs present and the
// last rate holds for more. It is the birth-death chain's mean over the load.
func Slowdown(servers int, rates []float64, load float64) float64 {
	if len(rates) == 0 {
		return 1 + Delay(servers, load)
	}
	if load == 0 {
		return 1 / rates[0]
	}
	last := max(servers, len(rates))
	term, mass, jobs, ratio := 1.0, 1.0, 0.0, 0.0
	for n := 1; n <= last; n++ {
		ratio = load / (float64(min(n, servers)) * rates[min(n, len(rates))-1])
		term *= ratio
		mass, jobs = mass+term, jobs+float64(n)*term
		term, mass, jobs = term/mass, 1, jobs/mass // against overflow
	}
	tail := term * ratio / (1 - ratio)
	return (jobs + tail*(float64(last)+1/(1-ratio))) / (mass + tail) / load
}

// Moments are those of a time.
type Moments struct{ Mean, Variance float64 }

// Plus is the sum of independent times.
func (a Moments) Plus(b Moments) Moments { return Moments{a.Mean + b.Mean, a.Variance + b.Variance} }

// Max is the greater of independent times, each taken as a constant plus an
// exponential. It is exact for constants and for exponentials.
func Max(a, b Moments) Moments {
	s, t := math.Sqrt(max(a.Variance, 0)), math.Sqrt(max(b.Variance, 0))
	shift, other := a.Mean-s, b.Mean-t
	if shift < other {
		s, t, shift, other = t, s, other, shift
	}
	if t == 0 {
		return Moments{shift + s, s * s}
	}
	both := math.Exp((other - shift) / t) // the chance that the other outlasts the shift
	least := s * t / (s + t)
	mean := s + both*(t-least)
	return Moments{shift + mean, 2*s*s + 2*both*(t*t-least*least) - mean*mean}
}
