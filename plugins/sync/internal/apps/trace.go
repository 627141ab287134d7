package apps

import (
	"fmt"
	"math"

	"github.com/simsim-go/simsim/plugins/sync/pdes"
	"github.com/simsim-go/simsim/sdk"
)

// Trace replays a sequential run, which is Juhasz's method.
type Trace struct {
	File      string  `type:"file" help:"table with the columns event, cause, entity, time and cost"`
	CostScale float64 `default:"1" min:"0" max:"1e100" help:"multiplies each cost; 1e-6 turns microseconds into seconds"`
}

// New makes the application.
func (p Trace) New(t Timing) (pdes.Application, error) {
	if p.File == "" {
		return nil, sdk.Invalid("trace.file", "application: trace needs a file")
	}
	sheet, err := sdk.ReadSheet(p.File)
	if err != nil {
		return nil, err
	}
	g, err := readGraph(sheet)
	if err != nil {
		return nil, err
	}
	a := &trace{graph: g, costScale: p.CostScale, first: make([][]int32, g.entities)}
	targets, last := make([][]int, g.entities), 0.0
	least, leastLine := math.Inf(1), 0
	for i, e := range g.events {
		last = max(last, e.time)
		if e.cause == noCause {
			a.first[e.entity] = append(a.first[e.entity], int32(i))
		} else if cause := &g.events[e.cause]; cause.entity != e.entity {
			targets[cause.entity] = append(targets[cause.entity], int(e.entity))
			if d := delay(cause.time, e.time); d < least {
				least, leastLine = d, e.line
			}
		}
	}
	s := &a.shape
	s.Entities, s.Targets = g.entities, func(entity int) []int { return targets[entity] }
	s.Lookahead, s.End = t.Or(min(least, 2*last+1), last)
	if s.Lookahead > least*(1+1e-6) {
		s.Warnings = append(s.Warnings, fmt.Sprintf("the lookahead is %s, not %s: line %d of the trace follows its cause by no more", sdk.Format(least), sdk.Format(s.Lookahead), leastLine))
	}
	if s.End < last {
		s.Warnings = append(s.Warnings, fmt.Sprintf("end_time cuts the trace at %s; it runs to %s", sdk.Format(s.End), sdk.Format(last)))
	}
	if least == 0 {
		s.ZeroLookahead = fmt.Sprintf("on line %d of %s an event has the time of its cause on another entity", leastLine, p.File)
	}
	s.Lookahead, s.End = min(s.Lookahead, least), min(s.End, last)
	return a, nil
}

// delay is to - from, made smaller if adding it to from would round above to.
func delay(from, to float64) float64 {
	d := to - from
	for from+d > to {
		d = math.Nextafter(d, 0)
	}
	return d
}

// trace gives each event its place in the file as data, which so breaks ties.
type trace struct {
	*graph
	shape     pdes.Shape
	costScale float64
	// first are each entity's events that have no cause.
	first [][]int32
}

func (t *trace) Shape() pdes.Shape { return t.shape }

func (t *trace) Start(e *pdes.Entity) { t.schedule(e, t.first[e.Index]) }

func (t *trace) Handle(e *pdes.Entity, index int64) {
	e.Cost = t.events[index].cost * t.costScale
	t.schedule(e, t.events[index].effects)
}

func (t *trace) schedule(e *pdes.Entity, events []int32) {
	for _, i := range events {
		e.Schedule(int(t.events[i].entity), t.events[i].time, int64(i))
	}
}
