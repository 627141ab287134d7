package apps

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/simsim-go/simsim/plugins/sync/internal/traces"
	"github.com/simsim-go/simsim/plugins/sync/pdes"
	"github.com/simsim-go/simsim/sdk"
)

// Trace replays a sequential run, which is Juhasz's method.
type Trace struct {
	File      string   `type:"file" help:"a recording of simsim record, an OMNeT++ event log, a ROSS event trace, or a table"`
	CostScale float64  `default:"1" min:"0" max:"1e100" help:"multiplies each cost; 1e-6 turns microseconds into seconds"`
	TotalTime *float64 `above:"0" max:"1e100" unit:"time" help:"run time of the sequential simulation, to which the costs are scaled; a trace with no costs shares it equally"`

	// TableKeepsLeastDelay gives a table of events one lookahead for all LPs, the
	// least delay between any two of its entities.
	TableKeepsLeastDelay bool `key:"-"`
}

// New makes the application.
func (p Trace) New(t Timing) (pdes.Application, error) {
	if p.File == "" {
		return nil, sdk.Invalid("trace.file", "application: trace needs a file")
	}
	events, err := traces.Read(p.File)
	if err != nil {
		return nil, err
	}
	a := &trace{Trace: events, shape: pdes.Shape{Entities: len(events.Names), Names: events.Names, Bonds: events.Bonds, Warnings: events.Warnings}}
	if err := a.scaleCosts(p); err != nil {
		return nil, err
	}
	s, last, least := &a.shape, slices.Max(events.Times), events.Closest.Delay
	limit, end := t.Or(2*last+1, last)
	if end < last {
		s.Warnings = append(s.Warnings, fmt.Sprintf("end_time cuts the trace at %s; it runs to %s", sdk.Format(end), sdk.Format(last)))
	}
	s.Lookahead, s.End = min(limit, least), min(end, last)
	targets := make([][]int, s.Entities)
	for i, link := range events.Links {
		targets[link.From] = append(targets[link.From], int(link.To))
		events.Links[i].Delay = min(link.Delay, limit)
	}
	s.Targets = func(entity int) []int { return targets[entity] }
	if events.Sizes != nil {
		s.Size = func(event int64) float64 { return float64(events.Sizes[event]) }
	}
	if !p.TableKeepsLeastDelay || events.Format != traces.EventTable {
		s.Links = events.Links
		return a, nil
	}
	line := events.Line(events.Closest.Event)
	if t.Lookahead != nil && limit > least*(1+1e-6) {
		s.Warnings = append(s.Warnings, fmt.Sprintf("the lookahead is %s, not %s: line %d of the trace follows its cause by no more", sdk.Format(least), sdk.Format(limit), line))
	}
	if least == 0 {
		s.ZeroLookahead = fmt.Sprintf("on line %d of %s an event has the time of its cause on another entity (partition: auto keeps such entities together)", line, p.File)
	}
	return a, nil
}

// trace gives each event its place in the file as data, which so breaks ties.
type trace struct {
	*traces.Trace
	shape pdes.Shape
	// scale multiplies the costs. In a trace with none it is each event's cost, or 0 for event_cost.
	scale float64
	// totalCost is 0 if the trace has no costs, and the config gives none.
	totalCost float64
}

func (t *trace) scaleCosts(p Trace) error {
	var sum float64
	for _, cost := range t.Costs {
		sum += cost
	}
	switch {
	case p.TotalTime == nil && t.Costs == nil:
		t.shape.Warnings = append(t.shape.Warnings, "the trace has no costs, so each event costs event_cost; give the sequential run's time as trace.total_time")
	case p.TotalTime == nil:
		t.scale, t.totalCost = p.CostScale, sum*p.CostScale
	case sum == 0:
		t.Costs = nil
		t.scale, t.totalCost = *p.TotalTime/float64(len(t.Times)), *p.TotalTime
	default:
		t.scale, t.totalCost = *p.TotalTime/sum, *p.TotalTime
	}
	if math.IsInf(t.scale, 1) {
		return sdk.Invalid("trace.total_time", "the trace's costs sum to %g, which cannot be scaled to this", sum)
	}
	return nil
}

func (t *trace) Shape() pdes.Shape { return t.shape }

func (t *trace) Start(e *pdes.Entity) {
	for event := range t.Uncaused(e.Index) {
		e.Schedule(e.Index, t.Times[event], int64(event))
	}
}

func (t *trace) Handle(e *pdes.Entity, event int64) {
	if t.Costs != nil {
		e.Cost = t.Costs[event] * t.scale
	} else if t.scale > 0 {
		e.Cost = t.scale
	}
	for effect := range t.Effects(int(event)) {
		e.Schedule(int(t.Entities[effect]), t.Times[effect], int64(effect))
	}
}

// Describe adds a table that says what an application's trace holds, if it has one.
func Describe(app pdes.Application, r *sdk.Results) {
	t, isTrace := app.(*trace)
	if !isTrace {
		return
	}
	cost := ""
	if t.totalCost > 0 {
		cost = strconv.FormatFloat(t.totalCost, 'g', 6, 64)
	}
	table := sdk.Table{
		Title:   "Trace",
		Columns: []string{"Format", "Events", "Entities", "Sequential time"},
		Rows:    [][]string{{t.Format, strconv.Itoa(len(t.Times)), strconv.Itoa(len(t.Names)), cost}},
	}
	r.OnReport(func(report *sdk.Report) { report.Tables = append(report.Tables, table) })
}
