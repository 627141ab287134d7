package pdevs

import (
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
)

// Plugin is the simulator with Ewald's benchmark model and DEVStone, for sdk.Serve.
var Plugin = sdk.Define("pdevs", "the abstract PDEVS simulator of JAMES II, with Ewald's benchmark model and DEVStone", build)

type params struct {
	Options
	TransitionCost *dist.Dist `min:"0" unit:"time" help:"work of an internal and of an external transition, in place of every phase's own"`
	benchmarkParams
	Devstone *devstoneParams `help:"run DEVStone instead of the benchmark model"`
}

func build(w *sdk.World[Packet], p params) error {
	if p.Devstone != nil {
		m, err := newDevstone(w, *p.Devstone, p.TransitionCost)
		if err != nil {
			return err
		}
		return Simulate(w, p.Options, m)
	}
	m, err := newBenchmark(w, p.benchmarkParams, p.TransitionCost, p.start())
	if err != nil {
		return err
	}
	return Simulate(w, p.Options, m)
}

// costs are the work of the two kinds of transition.
type costs struct {
	InternalCost dist.Dist `default:"10" min:"0" unit:"time" help:"work of an internal transition"`
	ExternalCost dist.Dist `default:"10" min:"0" unit:"time" help:"work of an external transition; a confluent one costs both"`
}

func (c *costs) override(both *dist.Dist) {
	if both != nil {
		c.InternalCost, c.ExternalCost = *both, *both
	}
}
