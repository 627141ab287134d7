// Package pdesmas models PDES-MAS, the distributed simulator of multi-agent
// systems by Logan, Theodoropoulos and others. Agent LPs (ALPs) hang on the
// leaves of a binary tree of communication LPs (CLPs), which hold the shared state
// variables (SSVs). Every query travels as messages and brings back real values.
//
// Plugin has three applications. For agents of your own, describe them as an
// Application and call Build from a plugin whose parameters embed System.
package pdesmas

import "github.com/simsim-go/simsim/sdk"

// Plugin is the model, for sdk.Serve.
var Plugin = sdk.Define("pdesmas", "PDES-MAS: agents share state through a tree of communication processes", build)

type params struct {
	System
	Application string    `default:"tileworld" choices:"tileworld,boids,synthetic" help:"what the agents do"`
	Tileworld   tileworld `help:"agents push tiles into holes on a grid"`
	Boids       boids     `help:"a flock steers by its neighbours"`
	Synthetic   synthetic `help:"a random mix of queries"`
}

const (
	layoutStream = "layout"
	maxVariables = 20_000_000
)

func build(w *sdk.World[Message], p params) error {
	random := w.Stream(layoutStream)
	switch p.Application {
	case "boids":
		return Build(w, p.System, p.Boids.application(p.Agents, random))
	case "synthetic":
		return Build(w, p.System, p.Synthetic.application(p.Agents, random))
	}
	if total := p.Tileworld.variables(p.Agents); total > maxVariables {
		return sdk.Invalid("agents", "with their tiles, holes and obstacles they make %d SSVs; the limit is %d", total, maxVariables)
	}
	return Build(w, p.System, p.Tileworld.application(p.Agents, random))
}

// reflectInto folds x back into [0, side], as a wall would.
func reflectInto(x, side float64) float64 {
	if x < 0 {
		x = -x
	}
	if x > side {
		x = max(2*side-x, 0)
	}
	return x
}
