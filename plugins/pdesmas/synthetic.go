package pdesmas

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// synthetic is a mix of queries over values in the unit interval or square. SSV i
// of n has its home at X = (i + ½)/n, so a block of ids is a band of values, and
// each agent has an equal band as its own.
type synthetic struct {
	SSVs       int     `key:"ssvs" default:"1000" min:"1" max:"2e7" help:"shared state variables"`
	Types      int     `default:"4" min:"1" max:"256" help:"types, dealt to the SSVs in turn"`
	Dimensions int     `default:"1" min:"1" max:"2" help:"dimensions of a value"`
	Queries    int     `default:"4" min:"1" max:"10000" help:"reads, writes and range queries of an agent in each step"`
	Writes     float64 `default:"0.2" min:"0" max:"1" help:"share of them that are writes"`
	Ranges     float64 `default:"0.5" min:"0" max:"1" help:"share of the rest that are range queries"`
	Locality   float64 `default:"0.8" min:"0" max:"1" help:"chance that a query aims at the agent's own band of SSVs, not anywhere"`
	RangeWidth float64 `default:"0.02" min:"0" max:"2" help:"width of a range; values lie between 0 and 1"`
	Scatter    float64 `default:"0.02" min:"0" max:"1" help:"greatest distance of a written X from the SSV's home"`
}

type mixer struct {
	Writes int
	// Digest sums what the agent has read, and shifts what it writes.
	Digest float64
}

func (p synthetic) application(agents int, random *rand.Rand) Application[mixer] {
	app := Application[mixer]{Variables: make([]Variable, p.SSVs)}
	for typ := range p.Types {
		app.Types = append(app.Types, fmt.Sprintf("type%d", typ))
	}
	for id := range app.Variables {
		app.Variables[id] = Variable{id % p.Types, Value{X: p.home(id), Y: p.height(random)}}
	}
	aim := func(t *turn) float64 {
		x := t.Rand.Float64()
		if t.Rand.Float64() < p.Locality {
			x = (float64(t.Agent) + x) / float64(agents)
		}
		return x
	}
	app.Sense = func(s *Sensor, m *mixer) {
		m.Writes = 0
		for range p.Queries {
			switch {
			case s.Rand.Float64() < p.Writes:
				m.Writes++
			case s.Rand.Float64() < p.Ranges:
				s.Around(s.Rand.IntN(p.Types), Value{X: aim(&s.turn), Y: p.height(s.Rand)}, p.RangeWidth/2)
			default:
				s.Read(p.idAt(aim(&s.turn)))
			}
		}
	}
	app.Act = func(a *Actor, m *mixer, answers [][]Match) {
		for _, matches := range answers {
			for _, match := range matches {
				m.Digest += match.Value.X + match.Value.Y
			}
		}
		_, m.Digest = math.Modf(m.Digest)
		for range m.Writes {
			id := p.idAt(aim(&a.turn))
			_, u := math.Modf(m.Digest + a.Rand.Float64())
			a.Write(id, Value{X: reflectInto(p.home(id)+float64((u+u-1)*p.Scatter), 1), Y: p.height(a.Rand)})
		}
	}
	return app
}

func (p *synthetic) home(id int) float64 { return (float64(id) + 0.5) / float64(p.SSVs) }

func (p *synthetic) idAt(x float64) int { return min(int(x*float64(p.SSVs)), p.SSVs-1) }

func (p *synthetic) height(random *rand.Rand) float64 {
	if p.Dimensions == 1 {
		return 0
	}
	return random.Float64()
}
