package layered

import (
	"math"
	"slices"
)

// cells is the grid's size. Errors fall with its square, and are then near 1e-6.
const cells = 4096

// curve is a distribution function, as its mean over each cell of a grid from 0.
// Means, unlike samples, keep the weight and the place of a jump within a cell.
type curve struct {
	step float64
	mean []float64
}

// convolve solves each level on a grid that fits its own waiting time.
func (p problem) convolve() map[string]float64 {
	metrics := map[string]float64{}
	// The chance that a transmission takes longer than this is below 1e-15.
	longest := (float64(p.stages) + 10*math.Sqrt(float64(p.stages)) + 35) / p.rate
	span := p.search
	for top, l := range p.levels {
		span = min(l.timeout, span+l.network+longest)
		all, tagged := p.answers(top, span/(cells-2))
		metrics[l.name+".in_time"] = all.at(span)
		if top < len(p.levels)-1 {
			continue
		}
		metrics["answers.in_time"] = tagged.at(span)
		all.wait(tagged, l.children, span)
		var first, second float64
		for i, f := range all.mean {
			first += (1 - f) * all.step
			second += (1 - f) * all.step * all.step * float64(2*i+1)
		}
		metrics["response.mean"], metrics["response.variance"] = first, max(0, second-first*first)
	}
	return metrics
}

// answers returns the time from a request of level top to a child's answer: for all
// answers, and jointly with the answer's holding that of one given searcher.
func (p problem) answers(top int, step float64) (all, tagged curve) {
	all = curve{step, make([]float64, cells)}
	for i := range all.mean {
		all.mean[i] = (p.searchIntegral(float64(i+1)*step) - p.searchIntegral(float64(i)*step)) / step
	}
	tagged = curve{step, slices.Clone(all.mean)}
	for i, l := range p.levels[:top+1] {
		for _, c := range []curve{all, tagged} {
			c.addStages(p.stages, p.rate)
			c.shift(l.network)
		}
		if i < top {
			all.wait(tagged, l.children, l.timeout)
		}
	}
	return all, tagged
}

// searchIntegral integrates the search time's distribution function from 0 to t.
func (p problem) searchIntegral(t float64) float64 {
	if t >= p.search {
		return p.find*p.search/2 + t - p.search
	}
	return p.find * t * t / (2 * p.search)
}

// addStages adds exponential times. Each turns F into the y with y' = rate × (F - y).
func (c curve) addStages(stages int, rate float64) {
	x := rate * c.step
	decay, meanDecay := math.Exp(-x), -math.Expm1(-x)/x
	for range stages {
		var y float64
		for i, f := range c.mean {
			c.mean[i], y = f+(y-f)*meanDecay, f+(y-f)*decay
		}
	}
}

func (c curve) shift(by float64) {
	if by == 0 {
		return
	}
	whole, part := math.Modf(min(by/c.step, cells))
	before := func(i int) float64 {
		if i < 0 {
			return 0
		}
		return c.mean[i]
	}
	for i := range slices.Backward(c.mean) {
		c.mean[i] = (1-part)*before(i-int(whole)) + part*before(i-int(whole)-1)
	}
}

// at interpolates between the middles of cells, and is level beyond the last.
func (c curve) at(t float64) float64 {
	whole, part := math.Modf(min(max(t/c.step-0.5, 0), cells-2))
	return (1-part)*c.mean[int(whole)] + part*c.mean[int(whole)+1]
}

// wait turns one child's answer time into that of an agent which waits for all its
// children, up to a timeout: F^n before it, and 1 after. The tagged answer is in if
// it and, before the timeout, all others have come.
func (c curve) wait(tagged curve, children int, timeout float64) {
	inTime := tagged.at(timeout)
	for i, f := range c.mean {
		before := min(max(timeout/c.step-float64(i), 0), 1)
		others := math.Pow(f, float64(children-1))
		c.mean[i] = before*others*f + (1 - before)
		tagged.mean[i] = before*others*tagged.mean[i] + (1-before)*inTime
	}
}
