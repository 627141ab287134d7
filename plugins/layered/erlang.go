package layered

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mathext"
)

// maxStages stands in for a constant time.
const maxStages = 1e6

type moments struct{ mean, variance float64 }

type erlang struct{ stages, rate float64 }

// approximate follows section 3 of the paper, level by level.
func (p problem) approximate() map[string]float64 {
	mean := p.search * (1 - p.find/2)
	time := moments{mean, p.search*p.search*(1-2*p.find/3) - mean*mean}
	metrics := map[string]float64{}
	for _, l := range p.levels {
		stages := float64(p.stages)
		answer := moments{time.mean + stages/p.rate + l.network, time.variance + stages/(p.rate*p.rate)}.fit()
		metrics[l.name+".in_time"] = answer.cdf(l.timeout)
		time = answer.greatestOf(l.children).fit().cutAt(l.timeout)
	}
	metrics["response.mean"], metrics["response.variance"] = time.mean, time.variance
	return metrics
}

// fit keeps the mean, and takes the n for which 1/n is nearest the squared
// coefficient of variation.
func (m moments) fit() erlang {
	scv := max(m.variance/(m.mean*m.mean), 1/maxStages)
	n := max(1, math.Floor(1/scv))
	if math.Abs(scv-1/(n+1)) < math.Abs(scv-1/n) {
		n++
	}
	return erlang{n, n / m.mean}
}

func (e erlang) cdf(t float64) float64 { return mathext.GammaIncReg(e.stages, e.rate*t) }

// greatestOf integrates k·t^(k-1)·(1 - F^count) where F is neither 0 nor 1.
func (e erlang) greatestOf(count int) moments {
	const points = 200
	spread := math.Sqrt(e.stages)
	low, high := max(0, e.stages-10*spread)/e.rate, (e.stages+12*spread+40)/e.rate
	tail := func(t float64) float64 { return 1 - math.Pow(e.cdf(t), float64(count)) }
	first := low + quad.Fixed(tail, low, high, points, nil, 0)
	second := low*low + quad.Fixed(func(t float64) float64 { return 2 * t * tail(t) }, low, high, points, nil, 0)
	return moments{first, second - first*first}
}

// cutAt gives the moments of min(e, limit): eq. 1.
func (e erlang) cutAt(limit float64) moments {
	n, x, beyond := e.stages, e.rate*limit, 1-e.cdf(limit)
	first := n/e.rate*mathext.GammaIncReg(n+1, x) + limit*beyond
	second := n*(n+1)/(e.rate*e.rate)*mathext.GammaIncReg(n+2, x) + limit*(limit*beyond)
	return moments{first, max(0, second-first*first)}
}
