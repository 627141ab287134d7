// Package pingpong is the smallest plugin: two LPs return one ball.
package pingpong

import "github.com/simsim-go/simsim/sdk"

// Plugin is the model, for sdk.Serve.
var Plugin = sdk.Define("pingpong", "two LPs return one message: the tutorial", build)

type params struct {
	Rounds  int     `default:"10" min:"1" max:"1e15" help:"trips there and back"`
	Size    float64 `default:"64" min:"0" unit:"bytes" help:"size of the message"`
	Compute float64 `default:"1" min:"0" unit:"time" help:"work for each message received"`
}

// A player's messages carry the number of the round.
type player struct {
	params
	partner sdk.LP
	serves  bool
}

func build(w *sdk.World[int], p params) error {
	w.FailOnLoss()
	w.Add("ping", &player{params: p, partner: 1, serves: true})
	w.Add("pong", &player{params: p, partner: 0})
	w.Headline("makespan")
	return nil
}

func (p *player) Start(c *sdk.Context[int]) {
	if p.serves {
		c.Send(p.partner, "ping", p.Size, 1)
	}
}

func (p *player) Handle(c *sdk.Context[int], m *sdk.Message[int]) {
	c.Compute(p.Compute)
	if m.Kind == "ping" {
		c.Send(p.partner, "pong", p.Size, m.Payload)
	} else if m.Payload < p.Rounds {
		c.Send(p.partner, "ping", p.Size, m.Payload+1)
	}
}
