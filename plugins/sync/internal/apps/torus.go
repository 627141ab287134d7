package apps

import (
	"github.com/simsim-go/simsim/plugins/sync/pdes"
	"github.com/simsim-go/simsim/sdk/dist"
)

// Torus is a closed network of first-come servers. A served job travels for one
// lookahead to one of the four neighbours. An event is a job's arrival. These
// queues lie in model time, and are no part of the simulated hardware.
type Torus struct {
	Width      int       `default:"8" min:"1" max:"3000" help:"servers in a row"`
	Height     int       `default:"8" min:"1" max:"3000" help:"rows"`
	Population int       `default:"4" min:"1" help:"jobs that each server starts with"`
	Service    dist.Dist `default:"exp(1)" min:"0" help:"model time to serve a job"`
}

// New makes the application.
func (p Torus) New(t Timing) (pdes.Application, error) {
	a := &torus{Torus: p}
	a.lookahead, a.end = t.Or(DefaultLookahead, DefaultEnd)
	return a, checkLoad("torus", "service", p.Service, a.lookahead, p.Width*p.Height, p.Population)
}

type torus struct {
	Torus
	lookahead, end float64
}

func (t *torus) Shape() pdes.Shape {
	return pdes.Shape{
		Entities: t.Width * t.Height, StateSize: 1, Lookahead: t.lookahead, End: t.end,
		Targets: func(server int) []int { return new(t.neighbours(server))[:] },
	}
}

func (t *torus) neighbours(server int) [4]int {
	x, servers := server%t.Width, t.Width*t.Height
	row := server - x
	return [4]int{row + (x+1)%t.Width, row + (x+t.Width-1)%t.Width, (server + t.Width) % servers, (server + servers - t.Width) % servers}
}

func (t *torus) Start(e *pdes.Entity) {
	for job := range t.Population {
		e.Schedule(e.Index, 0, int64(e.Index*t.Population+job))
	}
}

func (t *torus) Handle(e *pdes.Entity, job int64) {
	free := &e.State[0]
	*free = max(*free, e.Now) + t.Service.Sample(e.Rand)
	e.Schedule(t.neighbours(e.Index)[e.Rand.IntN(4)], *free+t.lookahead, job)
}
