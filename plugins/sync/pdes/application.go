package pdes

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
)

// Application is a model to be simulated in parallel. Events are undone and
// executed again, so all that changes must lie in Entity.State, and all chance
// must come from Entity.Rand. An optimistic protocol may hand Handle an event
// that is later cancelled.
type Application interface {
	Shape() Shape
	// Start schedules an entity's first events, at time 0.
	Start(e *Entity)
	// Handle executes one event.
	Handle(e *Entity, data int64)
}

// Reporter is an Application with results of its own. Handle cannot collect them,
// since an event may be undone and executed again.
type Reporter interface {
	// Declare declares the metrics, before the run.
	Declare(r *sdk.Results)
	// Commit gets each event once, when no rollback can reach it any more, with what
	// Handle gave to Entity.Note. An entity's events come in order. The notes do
	// not outlive the call.
	Commit(e Event, notes []float64)
}

// Shape is what is known of an application before it runs.
type Shape struct {
	Entities int
	// StateSize is the length of each entity's State.
	StateSize int
	// Lookahead is the least delay of an event for another entity.
	Lookahead float64
	// End is the latest time of an event. Later ones are dropped.
	End float64
	// Targets lists the others for which an entity may schedule events. If it is
	// nil, they all are.
	Targets func(entity int) []int
	// ZeroLookahead, if not empty, is the reason why Lookahead is 0.
	ZeroLookahead string
	// Warnings go into the run's report.
	Warnings []string
	// Names are those of the entities. If it is nil, they go by their numbers.
	Names []string
	// Links, if not nil, are all the ways by which an event may reach another entity.
	// The lookahead between two LPs is then the least delay of the links between them.
	Links []Link
	// Bonds are the pairs of entities that no partition may part.
	Bonds []Bond
	// Size gives the bytes that an event's Data stands for, or 0 for event_size. It may be nil.
	Size func(data int64) float64
}

// Link says that one entity may schedule events for another, Delay or more ahead.
type Link struct {
	From, To int32
	Delay    float64
}

// Bond ties two entities to one LP. Why completes "A and B ...".
type Bond struct {
	A, B int32
	Why  string
}

// Name is an entity's name, or its number.
func (s *Shape) Name(entity int) string {
	if s.Names == nil {
		return strconv.Itoa(entity)
	}
	return s.Names[entity]
}

// Entity is the entity whose event is being executed. It does not outlive the call.
type Entity struct {
	Index int
	Now   float64
	// State starts as zeros.
	State []float64
	// Rand is the entity's own stream, which a rollback rewinds.
	Rand *rand.Rand
	// Cost is the work of this event. It starts as a draw from event_cost.
	Cost float64

	shape    *Shape
	cause    Event
	starting bool
	count    uint64
	created  []Event
	notes    []float64
}

// Note keeps values for the Commit of a Reporter. They are dropped if the event is undone.
func (e *Entity) Note(values ...float64) { e.notes = append(e.notes, values...) }

// maxDepth bounds a chain of events that cause each other at one model time.
const maxDepth = 20_000_000

// Schedule creates an event at a model time. It panics, and so fails the run, if
// that breaks the application's Shape.
func (e *Entity) Schedule(entity int, time float64, data int64) {
	switch {
	case uint(entity) >= uint(e.shape.Entities):
		e.fail("for entity %d, but the entities are 0 to %d", entity, e.shape.Entities-1)
	case !(time >= e.Now):
		e.fail("for time %g, which is not in its future", time)
	case time < e.Now+e.shape.Lookahead && entity != e.Index && !e.starting:
		e.fail("for entity %d at %g, within the lookahead of %g", entity, time, e.shape.Lookahead)
	}
	e.count++
	if time > e.shape.End {
		return
	}
	// It is filled in its place: copying a struct that was just written stalls the processor.
	e.created = append(e.created, Event{})
	event := &e.created[len(e.created)-1]
	event.Time, event.Data = time, data
	event.id, event.Entity = mix(e.cause.id, e.count), int32(entity)
	if time == e.Now && !e.starting {
		event.depth = e.cause.depth + 1
		if event.depth > maxDepth {
			e.fail("in an endless loop: %d in a row have caused each other while no model time passed", maxDepth)
		}
	}
}

func (e *Entity) fail(format string, args ...any) {
	panic(fmt.Sprintf("entity %d, at model time %g, schedules an event ", e.Index, e.Now) + fmt.Sprintf(format, args...))
}

// population is the entities of one execution of an application. Each LP touches
// only its own.
type population struct {
	application Application
	entities    []entity
	states      []float64
	current     Entity
	source      dist.Switch

	cost       dist.Dist
	meanCost   float64
	costVaries bool
	costSeed   uint64
	costSource rand.PCG
	costRand   *rand.Rand
}

type entity struct {
	random rand.PCG
	// checksum covers the entity's committed events, in order.
	checksum uint64
	// savedIn is the last checkpoint of its LP that holds a copy of it.
	savedIn uint64
}

func newPopulation(s *Simulator) *population {
	p := &population{
		application: s.Application,
		entities:    make([]entity, s.shape.Entities),
		states:      make([]float64, s.shape.Entities*s.shape.StateSize),
		cost:        s.Costs.EventCost,
		meanCost:    s.Costs.EventCost.Mean(),
		costVaries:  s.Costs.EventCost.Variance() > 0,
		costSeed:    s.costSeed,
	}
	p.current.shape, p.current.Rand, p.costRand = &s.shape, rand.New(&p.source), rand.New(&p.costSource)
	for i := range p.entities {
		p.entities[i].random = s.streams(uint64(i))
	}
	return p
}

func (p *population) state(entity int32) []float64 {
	size := p.current.shape.StateSize
	return p.states[int(entity)*size:][:size:size]
}

func (p *population) enter(event *Event) *Entity {
	e := &p.current
	e.Index, e.Now, e.State, e.Cost = int(event.Entity), event.Time, p.state(event.Entity), p.meanCost
	e.cause, e.count = *event, 0
	e.created, e.notes = e.created[:0], e.notes[:0]
	p.source.Current = &p.entities[event.Entity].random
	return e
}

// start hands over the first events of every entity.
func (p *population) start(add func(Event)) {
	p.current.starting = true
	for i := range p.entities {
		e := p.enter(&Event{id: mix(0, uint64(i)), Entity: int32(i)})
		p.application.Start(e)
		for _, event := range e.created {
			add(event)
		}
	}
	p.current.starting = false
}

// execute returns what an event creates, which holds until the next call.
func (p *population) execute(event *Event) (created []Event, cost float64) {
	e := p.enter(event)
	if p.costVaries { // from a stream of the event's own, so that costs never change the events
		p.costSource.Seed(event.id, p.costSeed)
		e.Cost = p.cost.Sample(p.costRand)
	}
	p.application.Handle(e, event.Data)
	if !(e.Cost >= 0 && e.Cost <= math.MaxFloat64) {
		panic(fmt.Sprintf("entity %d, at model time %g, gives its event a cost of %g", e.Index, e.Now, e.Cost))
	}
	return e.created, e.Cost
}

func (p *population) commit(e *Event) {
	sum := &p.entities[e.Entity].checksum
	*sum = mix(mix(*sum, math.Float64bits(e.Time))^e.id, uint64(e.Data))
}

// checksum is below 2^53.
func (p *population) checksum() uint64 {
	var sum uint64
	for i := range p.entities {
		sum = mix(sum, p.entities[i].checksum)
	}
	return sum >> 11
}
