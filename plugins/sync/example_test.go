package sync_test

import (
	"fmt"

	"github.com/simsim-go/simsim/plugins/sync"
	"github.com/simsim-go/simsim/plugins/sync/pdes"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

type own struct {
	Stations int `default:"4" min:"1" help:"stations in the ring"`
}

// ring is an application: each station passes a token on, once in each lookahead.
type ring struct{ shape pdes.Shape }

func newRing(o own, lookahead, end float64) (pdes.Application, error) {
	return ring{pdes.Shape{Entities: o.Stations, Lookahead: lookahead, End: end}}, nil
}

func (r ring) Shape() pdes.Shape    { return r.shape }
func (r ring) Start(e *pdes.Entity) { e.Schedule(e.Index, 1, int64(e.Index)) }
func (r ring) Handle(e *pdes.Entity, token int64) {
	e.Schedule((e.Index+1)%r.shape.Entities, e.Now+r.shape.Lookahead, token)
}

// timeStepped is a protocol: it executes only the events at GVT.
type timeStepped struct {
	lp     *pdes.LP
	rounds pdes.Rounds
	now    float64
}

func newTimeStepped(_ own, s pdes.Setting) (func(*pdes.LP) pdes.Protocol, error) {
	return func(lp *pdes.LP) pdes.Protocol {
		p := &timeStepped{lp: lp, now: s.Begin}
		p.rounds = pdes.NewRounds(lp, func(gvt pdes.Event) { p.now = gvt.Time })
		return p
	}, nil
}

func (p *timeStepped) Receive(m *pdes.Message) {
	if !p.rounds.Receive(m) {
		p.lp.Insert(m.Payload.Event)
	}
}

func (p *timeStepped) Step() bool {
	if next := p.lp.Next(); next.IsNever() || next.Time > p.now {
		return p.rounds.Report(next)
	}
	for _, e := range p.lp.Execute() {
		p.rounds.Send(p.lp.Owner(e), pdes.KindEvent, pdes.Payload{Event: e})
	}
	return true
}

// A plugin's main would pass the result of Extend to sdk.Serve.
func ExampleExtend() {
	plugin := sync.Extend("mysync", "sync, with a ring and time steps", sync.Extension[own]{
		Applications: map[string]func(own, float64, float64) (pdes.Application, error){"ring": newRing},
		Protocols:    map[string]func(own, pdes.Setting) (func(*pdes.LP) pdes.Protocol, error){"time_stepped": newTimeStepped},
	})
	result, err := sdktest.Try(plugin, "model: {application: ring, protocol: time_stepped, end_time: 10, own: {stations: 8}}")
	if err != nil {
		panic(err)
	}
	fmt.Println(result.Metrics["committed"], "events in", result.Metrics["rounds"], "steps")
	// Output: 80 events in 10 steps
}
