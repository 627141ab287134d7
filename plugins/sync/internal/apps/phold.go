package apps

import (
	"github.com/simsim-go/simsim/plugins/sync/pdes"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
)

// PHOLD is Fujimoto's benchmark: each event schedules one more.
type PHOLD struct {
	Entities   int       `default:"64" min:"1" max:"1e7" help:"entities, whatever the number of LPs"`
	Population int       `default:"4" min:"1" help:"events that each entity starts with"`
	Remote     float64   `default:"0.5" min:"0" max:"1" help:"share of events that go to a random entity; the rest stay"`
	Delay      dist.Dist `default:"exp(1)" min:"0" help:"model time that an event's delay has beyond the lookahead"`
	HotSpots   int       `default:"1" min:"1" help:"how many entities, from the first on, are hot spots"`
	HotShare   float64   `default:"0" min:"0" max:"1" help:"share of the remote events that go to a hot spot"`
}

// New makes the application.
func (p PHOLD) New(t Timing) (pdes.Application, error) {
	if p.HotSpots > p.Entities {
		return nil, sdk.Invalid("phold.hot_spots", "%d is more than the %d entities", p.HotSpots, p.Entities)
	}
	a := &phold{PHOLD: p}
	a.lookahead, a.end = t.Or(DefaultLookahead, DefaultEnd)
	return a, checkLoad("phold", "delay", p.Delay, a.lookahead, p.Entities, p.Population)
}

type phold struct {
	PHOLD
	lookahead, end float64
}

func (p *phold) Shape() pdes.Shape {
	return pdes.Shape{Entities: p.Entities, Lookahead: p.lookahead, End: p.end}
}

func (p *phold) Start(e *pdes.Entity) {
	for range p.Population {
		e.Schedule(e.Index, p.lookahead+p.Delay.Sample(e.Rand), 0)
	}
}

func (p *phold) Handle(e *pdes.Entity, _ int64) {
	target := e.Index
	if u := e.Rand.Float64(); u < p.Remote*p.HotShare {
		target = e.Rand.IntN(p.HotSpots)
	} else if u < p.Remote {
		target = e.Rand.IntN(p.Entities)
	}
	e.Schedule(target, e.Now+p.lookahead+p.Delay.Sample(e.Rand), 0)
}
