package agents

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
)

// serviceAgent answers each message after its service time.
type serviceAgent struct{ time dist.Dist }

func (*serviceAgent) Start(*Platform) {}

func (s *serviceAgent) Handle(p *Platform, m Message) {
	p.Consume(s.time.Sample(p.Rand()))
	p.Send(m.From, Reply, m.Body)
}

// gatewayAgent turns requests into mobile agents, and takes their results.
type gatewayAgent struct {
	work   gatewayWork
	mobile func() Agent `inspect:"-"`
}

func (*gatewayAgent) Start(*Platform) {}

func (g *gatewayAgent) Handle(p *Platform, m Message) {
	if m.From == (Address{}) {
		p.Consume(g.work.Request.Sample(p.Rand()))
		p.Create(g.mobile())
	} else {
		p.Consume(g.work.Result.Sample(p.Rand()))
		p.Send(m.From, Reply, m.Body)
	}
}

// tour is the itinerary that all travellers share.
type tour struct {
	itinerary
	world *world
	stops []Server
}

func newTour(w *world) (*tour, error) {
	t := &tour{itinerary: w.params.Itinerary, world: w}
	for i, name := range t.Stops {
		path := fmt.Sprintf("itinerary.stops[%d]", i)
		stop, err := w.directory.find(path, name, len(w.servers))
		if err != nil {
			return nil, err
		}
		t.stops = append(t.stops, stop)
	}
	if t.stops == nil {
		for _, s := range w.servers[1:] {
			t.stops = append(t.stops, s.number)
		}
	}
	if t.Visits > len(t.stops) {
		return nil, sdk.Invalid("itinerary.visits", "%d is more than the %d stops", t.Visits, len(t.stops))
	}
	t.Visits = cmp.Or(t.Visits, len(t.stops))
	return t, nil
}

func (t *tour) newTraveller() Agent { return &traveller{tour: t} }

// overload names a server that is offered at least the user load that it can
// carry at this rate of requests, if there is one. That settles cases too close
// for statistics.
func (t *tour) overload(rate float64) string {
	visits := make([]float64, len(t.world.servers))
	var all float64
	for i, stop := range t.stops[:t.Visits] {
		reached := math.Pow(1-t.Found, float64(i))
		visits[stop], all = visits[stop]+reached, all+reached
	}
	if t.Order == "random" {
		clear(visits)
		for _, stop := range t.stops {
			visits[stop] += all / float64(len(t.stops))
		}
	}
	worst, why := 1-1e-9, ""
	for i, s := range t.world.servers {
		p := s.user.hardware
		if len(s.site.Times) == 0 || len(p.Speed) > 0 || p.Discipline == sdk.Delay {
			continue
		}
		var work float64
		for _, time := range s.site.Times {
			work += time.Mean() / float64(len(s.site.Times))
		}
		capacity := s.user.capacity * slices.Max(listOr(p.Rates, []float64{1})) * s.site.Speed / p.Factor
		if load := rate * visits[i] * work / capacity; load > worst {
			worst, why = load+1e-9, fmt.Sprintf("%s is offered %.4g times the work that it can do", s.name, load)
		}
	}
	return why
}

// traveller asks one service agent, picked at random, at each stop.
type traveller struct {
	tour *tour `inspect:"-"`
	// Ahead is the stops to come. It is nil before the first start.
	Ahead  []Server
	AtStop bool
}

func (t *traveller) Start(p *Platform) {
	switch {
	case t.Ahead == nil:
		t.plan(p)
		t.goOn(p)
	case t.AtStop:
		t.visit(p)
	case len(t.Ahead) > 0:
		t.goOn(p)
	default:
		if gateway, found := p.Find(GatewayName); found {
			p.Send(gateway, Result, nil)
		} else {
			p.Die()
		}
	}
}

func (t *traveller) plan(p *Platform) {
	t.Ahead = t.tour.stops
	if t.tour.Order == "random" {
		t.Ahead = slices.Clone(t.Ahead)
		for i := range t.tour.Visits {
			j := i + p.Rand().IntN(len(t.Ahead)-i)
			t.Ahead[i], t.Ahead[j] = t.Ahead[j], t.Ahead[i]
		}
	}
	t.Ahead = t.Ahead[:t.tour.Visits]
}

func (t *traveller) goOn(p *Platform) {
	t.AtStop = true
	p.Go(t.Ahead[0])
}

func (t *traveller) visit(p *Platform) {
	// It draws under every strategy, so that all see the same random numbers.
	for i, class := range t.tour.world.code.classes {
		if p.Rand().Float64() < class.Use {
			p.Use(i)
		}
	}
	if services := p.Services(); len(services) > 0 {
		p.Send(services[p.Rand().IntN(len(services))], Request, nil)
	} else {
		t.leave(p)
	}
}

func (t *traveller) Handle(p *Platform, _ Message) {
	if !t.AtStop {
		p.Die()
		return
	}
	p.Grow(t.tour.Growth)
	t.leave(p)
}

func (t *traveller) leave(p *Platform) {
	t.Ahead = t.Ahead[1:]
	if t.tour.Found > 0 && p.Rand().Float64() < t.tour.Found {
		t.Ahead = t.Ahead[:0]
	}
	t.AtStop = len(t.Ahead) > 0 && t.tour.Order != "star"
	if t.AtStop {
		p.Go(t.Ahead[0])
	} else {
		p.Go(Home)
	}
}

func (t *traveller) Destinations() []Server { return t.Ahead }
