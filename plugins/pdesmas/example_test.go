package pdesmas_test

import (
	"fmt"

	"github.com/simsim-go/simsim/plugins/pdesmas"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

type params struct {
	pdesmas.System
	Reach float64 `default:"1.5" min:"0" help:"how far an agent listens"`
}

// Each agent holds an opinion, and adopts the mean of those near its own.
func build(w *sdk.World[pdesmas.Message], p params) error {
	last := w.Tally("opinion", "opinion after the last step")
	app := pdesmas.Application[pdesmas.Value]{
		Types: []string{"opinion"},
		Start: func(agent int) pdesmas.Value { return pdesmas.Value{X: float64(agent)} },
		Sense: func(s *pdesmas.Sensor, own *pdesmas.Value) { s.Around(0, *own, p.Reach) },
		Act: func(a *pdesmas.Actor, own *pdesmas.Value, answers [][]pdesmas.Match) {
			sum := own.X
			for _, near := range answers[0] {
				sum += near.Value.X
			}
			own.X = sum / float64(1+len(answers[0]))
			a.Write(a.Agent, *own)
		},
		Commit: func(_, step int, own pdesmas.Value) {
			if step == p.Steps-1 {
				last.Add(own.X)
			}
		},
	}
	for agent := range p.Agents {
		app.Variables = append(app.Variables, pdesmas.Variable{Value: app.Start(agent)})
	}
	return pdesmas.Build(w, p.System, app)
}

func ExampleBuild() {
	plugin := sdk.Define("opinions", "agents seek agreement", build) // main would pass it to sdk.Serve
	result, err := sdktest.Try(plugin, "model: {agents: 10, steps: 20, routing: range}")
	if err != nil {
		panic(err)
	}
	fmt.Println(result.Metrics["answers"], "answers were committed")
	fmt.Printf("%g opinions, with a mean of %.3g\n", result.Metrics["opinion.count"], result.Metrics["opinion.mean"])
	// Output:
	// 200 answers were committed
	// 10 opinions, with a mean of 4.5
}
