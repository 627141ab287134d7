package variate

import "math"

// Recipe is a parsed distribution, for another language to draw from. It is part
// of the plugin protocol, and docs/protocol.md gives each family's use of it.
type Recipe struct {
	Family   string    `json:"family"`
	A        float64   `json:"a"`
	B        float64   `json:"b"`
	P        float64   `json:"p"`
	Values   []float64 `json:"values,omitempty"`
	Mean     float64   `json:"mean"`
	Variance float64   `json:"variance"`
	Low      float64   `json:"low"`
	// High is nil where the draws have no bound.
	High *float64 `json:"high"`
}

var familyNames = [...]string{
	constant: "constant", exponential: "exponential", uniform: "uniform", normal: "normal",
	erlang: "erlang", cox2: "cox2", rounded: "rounded", trace: "trace",
}

// ParseRecipe is Parse, for a Recipe.
func ParseRecipe(text string) (Recipe, error) {
	d, err := Parse(text)
	if err != nil {
		return Recipe{}, err
	}
	f := d.facts
	r := Recipe{Family: familyNames[d.family], A: d.a, B: d.b, P: d.p, Values: f.values, Mean: f.mean, Variance: f.variance, Low: f.low}
	if !math.IsInf(f.high, 1) {
		r.High = &f.high
	}
	return r, nil
}
