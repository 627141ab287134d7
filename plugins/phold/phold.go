// Package phold is the PHOLD benchmark: a fixed population of messages, each of
// which goes on to a uniformly random LP after a random delay.
package phold

import (
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
)

// Plugin is the model, for sdk.Serve.
var Plugin = sdk.Define("phold", "messages hop between random LPs: the benchmark of event engines", build)

type params struct {
	LPs        int       `default:"1024" min:"1" help:"logical processes"`
	Population int       `default:"1" min:"1" max:"1e7" help:"messages that each LP starts with"`
	Lookahead  float64   `default:"1" min:"0" unit:"time" help:"fixed part of each delay"`
	Delay      dist.Dist `default:"exp(1)" min:"0" unit:"time" help:"random part of each delay"`
	Compute    dist.Dist `default:"0" min:"0" unit:"time" help:"work for each message"`
	Size       float64   `default:"0" min:"0" unit:"bytes" help:"size of each message"`

	computes bool
}

type none = struct{}

type process struct {
	*params `inspect:"-"`
	handled uint64
}

func build(w *sdk.World[none], p params) error {
	p.computes = p.Compute.Mean() > 0
	w.AddMany("lp", p.LPs, func(int) sdk.Handler[none] { return &process{params: &p} })
	w.Lookahead(p.Lookahead)
	w.Headline("makespan", "speedup")
	return nil
}

func (p *process) Start(c *sdk.Context[none]) {
	for range p.Population {
		c.SendAfter(p.Lookahead+p.Delay.Sample(c.Rand()), c.Self(), "hop", 0, none{})
	}
}

func (p *process) Handle(c *sdk.Context[none], _ *sdk.Message[none]) {
	p.handled++
	r := c.Rand()
	if p.computes {
		c.Compute(p.Compute.Sample(r))
	}
	c.SendAfter(p.Lookahead+p.Delay.Sample(r), sdk.LP(r.IntN(p.LPs)), "hop", p.Size, none{})
}
