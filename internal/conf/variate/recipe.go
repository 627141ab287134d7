package variate

import "math"

// Recipe is a parsed distribution, for another language to draw from. It is part
// of the plugin protocol, and docs/protocol.md gives each family's use of it.
type Recipe struct {
	Family string    `json:"family"`
	A      float64   `json:"a"`
	B      float64   `json:"b"`
	P      float64   `json:"p"`
	Values []float64 `json:"values,omitempty"`
	Shares []float64 `json:"shares,omitempty"`
	// Mean and Variance are the largest float where they are infinite.
	Mean     float64 `json:"mean"`
	Variance float64 `json:"variance"`
	Low      float64 `json:"low"`
	// High is nil where the draws have no bound.
	High *float64 `json:"high"`
}

var familyNames = [...]string{
	constant: "constant", exponential: "exponential", uniform: "uniform", normal: "normal",
	erlang: "erlang", cox2: "cox2", rounded: "rounded", trace: "trace",
	lognormal: "lognormal", pareto: "pareto", weibull: "weibull", gamma: "gamma", zipf: "zipf", choice: "choice",
}

// ParseRecipe is Parse, for a Recipe.
func ParseRecipe(text string) (Recipe, error) {
	d, err := Parse(text)
	if err != nil {
		return Recipe{}, err
	}
	f := d.facts
	r := Recipe{Family: familyNames[d.family], A: d.a, B: d.b, P: d.p, Values: f.values, Shares: f.shares, Low: f.low}
	r.Mean, r.Variance = min(f.mean, math.MaxFloat64), min(f.variance, math.MaxFloat64)
	if !math.IsInf(f.high, 1) {
		r.High = &f.high
	}
	return r, nil
}
