package agents_test

import (
	"fmt"

	"github.com/simsim-go/simsim/plugins/agents"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

// shopper asks for prices until one is low enough, and then goes home.
type shopper struct {
	limit float64
	done  bool
}

func (s *shopper) Start(p *agents.Platform) {
	if seller, found := p.Find("seller"); found {
		p.Send(seller, "price?", nil)
	} else if s.done {
		p.Die()
	} else {
		p.Go(1)
	}
}

func (s *shopper) Handle(p *agents.Platform, m agents.Message) {
	if s.done = m.Body.(float64) <= s.limit || int(p.Here()) == p.Servers(); s.done {
		p.Go(agents.Home)
	} else {
		p.Go(p.Here() + 1)
	}
}

type seller struct{ price float64 }

func (*seller) Start(*agents.Platform) {}

func (s *seller) Handle(p *agents.Platform, m agents.Message) {
	p.Consume(0.5)
	p.Send(m.From, "price", s.price)
}

type marketParams struct {
	agents.Params
	Limit float64 `default:"70" help:"the most that a shopper pays"`
}

func ExampleDefine() {
	market := agents.Define("market", "shoppers and sellers", func(app *agents.Application, p marketParams) error {
		app.Mobile = func() agents.Agent { return &shopper{limit: p.Limit} }
		for i := 1; i <= app.Servers(); i++ {
			app.Install(agents.Server(i), "seller", &seller{price: 100 - 10*float64(i)})
		}
		return nil
	})
	// A program would call sdk.Serve(market) here.
	result, err := sdktest.Try(market, "model: {servers: 5, arrival: {interval: 10}}")
	if err != nil {
		panic(err)
	}
	fmt.Println(result.Metrics["rtt.mean"]) // three sellers, and four migrations of 1
	// Output: 5.5
}
