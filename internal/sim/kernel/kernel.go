// Package kernel is the event loop. It hands each event to a model and plays
// the actions that come back against the hardware, by Ewald's algorithm 1. The
// host and the SDK both link it, so it can run on either side of the boundary.
package kernel

import (
	"fmt"
	"math"
	"runtime/debug"
	"sync/atomic"

	"github.com/simsim-go/simsim/hardware"
	"github.com/simsim-go/simsim/internal/base/pool"
)

// Options are the parts of a config that the kernel obeys.
type Options struct {
	Seed   uint64 `default:"1" help:"one seed gives one result"`
	Queue  string `default:"ladder" choices:"ladder,heap" help:"the event queue; heap is the slower reference, with the same results"`
	Stop   Ending `help:"when to end a run that has events left"`
	Limits Limits `help:"what ends a runaway model"`
}

// Ending is the stop section of a config.
type Ending struct {
	Time   *float64 `min:"0" unit:"time" help:"handle no event after this simulated time"`
	Events *uint64  `help:"handle this many events"`
}

// Limits is the limits section of a config.
type Limits struct {
	LPs     int     `default:"20000000" min:"1" max:"2000000000" help:"most LPs"`
	Pending int     `default:"50000000" min:"1" max:"2000000000" help:"most pending events"`
	Instant int     `default:"200000" min:"1" help:"longest chain of events that cause each other while no time passes"`
	Hang    float64 `default:"20" min:"0" unit:"time" help:"seconds of host time in which a plugin must answer; 0 waits for ever"`
}

// Layout is what a model has built.
type Layout struct {
	Groups []Group `json:"groups"`
	// Processors are those that the model asks for.
	Processors []hardware.Processor `json:"processors,omitempty"`
	// Lookahead is the least time from any event to one that it causes.
	Lookahead float64 `json:"lookahead,omitempty"`
}

// Reason is why Run returned: one of these, or a model's own reason to stop.
type Reason string

// The first three end a run.
const (
	Drained    Reason = "drained"
	TimeUp     Reason = "time"
	EventsUp   Reason = "events"
	NotStopped Reason = ""
)

// Kernel is one run.
type Kernel struct {
	model   Model
	kinds   *Kinds
	machine *hardware.Machine
	queue   queue
	options Options
	names   Names

	now         float64
	events      uint64
	fingerprint uint64
	nextID      uint64
	lookahead   float64
	started     bool
	stopped     Reason
	fault       *Fault

	// Events with an ID from generationEnd on were caused at this instant by the
	// present generation, which is number generation since time last moved.
	generation    int
	generationEnd uint64

	timers   []uint64 // the ID of the live timer under each handle, or 0
	dead     int      // entries of cancelled timers
	alarms   alarms
	jobs     pool.Pool[heldJob]
	messages pool.Pool[heldMessage]

	event        Event
	actions      Actions
	origin       Origin  // of the actions being played
	computed     float64 // by that origin so far; kept only for the observer
	cameFromAfar bool    // the present event is a message from another node
	charged      Actions // with the overheads of messages
	observer     Observer
	interrupted  atomic.Bool
	warm         warming
	batch        batch
}

// New places a model's LPs on the hardware. Kinds is the table that the model fills.
func New(model Model, kinds *Kinds, layout Layout, spec hardware.Spec, options Options) (*Kernel, error) {
	k := &Kernel{
		model: model, kinds: kinds, options: options, lookahead: layout.Lookahead,
		queue: newQueue(options.Queue == "heap"), fingerprint: fingerprintStart, nextID: 1,
	}
	k.warm.model, _ = model.(Warmer)
	if !isAmount(layout.Lookahead) {
		return nil, fmt.Errorf("the model's lookahead is %g; it must be finite and not negative", layout.Lookahead)
	}
	for _, group := range layout.Groups {
		if group.Count < 0 || group.Count > options.Limits.LPs-k.names.Len() {
			return nil, TooManyLPs(options.Limits.LPs)
		}
		k.names.Add(group.Name, group.Count)
	}
	var err error
	if k.machine, err = hardware.New(spec, layout.Processors, k.names.Len(), options.Seed, (*client)(k)); err != nil {
		return nil, err
	}
	for _, group := range layout.Groups {
		for range group.Count {
			if err := k.machine.AddLP(group.Processor); err != nil {
				return nil, err
			}
		}
	}
	return k, nil
}

// Horizon bounds one call of Run.
type Horizon struct {
	// Events is the number of the last event to handle, and Time the latest time.
	Events uint64
	Time   float64
	// Pause, if not nil, sees each event before it is handled, and ends the call
	// by returning true.
	Pause func(Event) bool
}

// Unbounded is the horizon of a run to its end.
var Unbounded = Horizon{Events: math.MaxUint64, Time: math.MaxFloat64}

// Run starts the LPs if it has not yet, and handles events up to the horizon or
// an interrupt. After an error, which is a *Fault, the run is over.
func (k *Kernel) Run(h Horizon) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			k.fault = k.faultFrom(cause, debug.Stack())
		}
		if k.fault != nil {
			err = k.fault
		}
	}()
	if k.fault != nil {
		return nil
	}
	if end := k.options.Stop.Events; end != nil {
		h.Events = min(h.Events, *end)
	}
	if end := k.options.Stop.Time; end != nil {
		h.Time = min(h.Time, *end)
	}
	if !k.started {
		k.start()
	}
	if remote, ok := k.model.(BatchModel); ok {
		k.runBatches(remote, h)
	} else {
		k.runEvents(h)
	}
	return nil
}

func (k *Kernel) runEvents(h Horizon) {
	q := &k.queue
	latency, plain := k.machine.IsPlain()
	plain = plain && k.observer == nil
	simple := h.Pause == nil && !k.machine.Holds()
	for k.events < h.Events && k.stopped == NotStopped && !k.interrupted.Load() {
		var e entry
		switch {
		case simple && k.dead == 0 && q.runIsNext() && q.run[q.head].time <= h.Time:
			e = q.popRun()
		case k.approach(h):
			e = q.pop()
		default:
			return
		}
		if k.events >= k.warm.due {
			k.warmUp()
		}
		k.arrive(e)
		k.actions = k.actions[:0]
		if k.model.Handle(&k.event, &k.actions); plain {
			k.playPlainly(k.actions, latency)
		} else {
			k.play(k.actions)
		}
	}
}

// approach lets the hardware do what comes before the next event, and reports
// whether the head of the queue is then an event to handle.
func (k *Kernel) approach(h Horizon) bool {
	for {
		e := k.nextEvent()
		if len(k.alarms.heap) == 0 || e.before(k.alarms.heap[0]) {
			return e.time <= h.Time && (h.Pause == nil || !h.Pause(e.event()))
		}
		alarm := k.alarms.heap[0]
		if alarm.time > h.Time || k.interrupted.Load() {
			return false
		}
		check(k.machine.Wake(alarm.to(), alarm.time))
	}
}

// nextEvent drops cancelled timers from the head of the queue, and returns the
// entry there; one at +Inf if there is none.
func (k *Kernel) nextEvent() entry {
	for q := &k.queue; q.size > 0; k.dead-- {
		if e := q.peek(); !k.isDead(e) {
			return e
		}
		q.pop()
	}
	return entry{time: math.Inf(1)}
}

const (
	fingerprintStart  = 0xcbf29ce484222325
	fingerprintFactor = 0x9e3779b97f4a7c15
)

// arrive makes e the present event.
func (k *Kernel) arrive(e entry) {
	e.unpack(&k.event)
	k.events++
	hash := (k.fingerprint ^ math.Float64bits(e.time)) * fingerprintFactor
	hash = (hash ^ hash>>32 ^ e.route ^ k.kinds.hashes[e.kind()]) * fingerprintFactor
	k.fingerprint = hash ^ hash>>32
	k.origin.Processor = k.machine.ProcessorOf(e.to())
	switch k.cameFromAfar = e.class() == remoteMessage; e.class() {
	case remoteMessage:
		k.machine.Account(k.origin.Processor).Receive()
	case Timer:
		k.timers[e.handle()] = 0
	}
	k.origin.Number, k.origin.Time, k.origin.LP, k.origin.Kind = k.events, e.time, e.to(), e.kind()
	if e.time != k.now {
		k.now, k.generation, k.generationEnd = e.time, 0, k.nextID
	} else if e.id >= k.generationEnd {
		k.nextGeneration()
	}
	if k.observer != nil {
		k.observer.Handling(k.events, k.event)
	}
}

func (k *Kernel) nextGeneration() {
	k.generationEnd = k.nextID
	if k.generation++; k.generation > k.options.Limits.Instant {
		fail("an endless loop: %d events in a row have caused each other while no simulated time passed (limits.instant)", k.options.Limits.Instant)
	}
}

// start gives each LP its turn at time 0.
func (k *Kernel) start() {
	k.started = true
	lps := int32(k.names.Len())
	if remote, ok := k.model.(BatchModel); ok {
		k.startBatches(remote, lps)
		return
	}
	for lp := range lps {
		k.beginStart(lp)
		k.actions = k.actions[:0]
		k.model.Handle(&k.event, &k.actions)
		k.play(k.actions)
	}
}

func (k *Kernel) beginStart(lp int32) {
	k.event = Event{From: lp, To: lp, Class: Start}
	k.origin = Origin{LP: lp, Processor: k.machine.ProcessorOf(lp)}
	if k.observer != nil {
		k.observer.Handling(0, k.event)
	}
}

// Interrupt makes Run return after the present event, and at once until it is called
// with false. Any goroutine may call it.
func (k *Kernel) Interrupt(on bool) { k.interrupted.Store(on) }

// Observe sets the one observer; nil removes it.
func (k *Kernel) Observe(o Observer) { k.observer = o }

// Stopped returns why the run has ended, if it has.
func (k *Kernel) Stopped() Reason {
	stop := k.options.Stop
	switch {
	case k.stopped != NotStopped || !k.started || k.fault != nil:
		return k.stopped
	case k.queue.size == k.dead && len(k.alarms.heap) == 0:
		return Drained
	case stop.Events != nil && k.events >= *stop.Events:
		return EventsUp
	case stop.Time != nil && k.NextTime() > *stop.Time:
		return TimeUp
	}
	return NotStopped
}

// NextTime is when an event or the hardware is next due; +Inf if never.
func (k *Kernel) NextTime() float64 {
	if len(k.alarms.heap) > 0 {
		return min(k.nextEvent().time, k.alarms.heap[0].time)
	}
	return k.nextEvent().time
}

// Events counts the events handled.
func (k *Kernel) Events() uint64 { return k.events }

// Now is the time of the last event.
func (k *Kernel) Now() float64 { return k.now }

// Makespan is the time at which the last processor falls idle.
func (k *Kernel) Makespan() float64 { return max(k.now, k.machine.Idle()) }

// Fingerprint hashes the time, source, target and kind of each event so far.
func (k *Kernel) Fingerprint() uint64 { return k.fingerprint }

// Machine is the hardware.
func (k *Kernel) Machine() *hardware.Machine { return k.machine }

// Names names the LPs.
func (k *Kernel) Names() *Names { return &k.names }

// KindName names a kind.
func (k *Kernel) KindName(kind uint16) string { return k.kinds.names[kind] }
