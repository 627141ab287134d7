// Package kernel is the event loop. It hands each event to a model and plays
// the actions that come back against the hardware, by Ewald's algorithm 1. The
// host and the SDK both link it, so it can run on either side of the boundary.
//
// Interpret is the one place that says what an action means, and checks it. What takes
// time it leaves to a Runtime: bookedRuntime where a processor knows at once when work
// ends, heldRuntime where it does not, and real threads in package live.
package kernel

import (
	"fmt"
	"sync/atomic"

	"github.com/simsim-go/simsim/hardware"
	"github.com/simsim-go/simsim/internal/base/pool"
	"github.com/simsim-go/simsim/internal/sim/queue"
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
	// Memory has no default, since the machine must not become part of a config.
	Memory *float64 `min:"0" unit:"bytes" help:"most memory that a plugin may use, or all those of a sweep together; 0 is any; three quarters of the machine's if absent"`
}

// Layout is what a model has built.
type Layout struct {
	Groups []Group `json:"groups"`
	// Processors are those that the model asks for.
	Processors []hardware.Processor `json:"processors,omitempty"`
	// Lookahead is the least time from any event to one that it causes.
	Lookahead float64 `json:"lookahead,omitempty"`
	// Faults says that the model's SDK knows every Class and Fate. Others get only the events
	// that are delivered.
	Faults bool `json:"faults,omitempty"`
	// FailOnLoss makes an error of the first fault that touches the model.
	FailOnLoss bool `json:"fail_on_loss,omitempty"`
	// Withdraws allows BeginJob and Withdraw.
	Withdraws bool `json:"withdraws,omitempty"`
}

// Kernel is one run.
type Kernel struct {
	model   Model
	kinds   *Kinds
	machine *hardware.Machine
	queue   queue.Queue
	options Options
	names   Names

	now float64 // of the last event
	// reached is how far the hardware has been let go on since, where that is later.
	reached     float64
	events      uint64
	fingerprint uint64
	nextID      uint64
	lookahead   float64
	started     bool
	built       int32 // the LPs of the build, which start
	nextToStart int32
	stopped     Reason // the model's own
	failure     *Failure

	// Events with an ID from generationEnd on were caused at this instant by the
	// present generation, which is number generation since time last moved.
	generation    int
	generationEnd uint64

	timers   []uint64 // the ID of the live timer under each handle, or 0
	dead     int      // entries of cancelled timers
	alarms   alarms
	messages pool.Pool[heldMessage]
	faults   *faults // nil unless the hardware has them

	event    Event
	remote   bool // the event is a message from another node
	actions  Actions
	origin   Origin   // of the actions being played
	computed float64  // by that origin so far; kept only for the observer
	given    float64  // the work that has gone through Interpret
	dropped  float64  // the part of it that was withdrawn, or lost in a crash
	outgoing Outgoing // the message that Interpret is passing on
	booked   bookedRuntime
	held     heldRuntime

	observer    Observer
	interrupted atomic.Bool
	deferral    deferral
	warm        warming
	batch       batch
}

// New places a model's LPs on the hardware. Kinds is the table that the model fills.
func New(model Model, kinds *Kinds, layout Layout, spec hardware.Spec, options Options) (*Kernel, error) {
	k := &Kernel{
		model: model, kinds: kinds, options: options, lookahead: layout.Lookahead,
		queue: queue.New(options.Queue == "heap"), fingerprint: fingerprintStart, nextID: 1,
	}
	k.booked.Kernel, k.held.Kernel = k, k
	k.warm.model, _ = model.(Warmer)
	if k.warm.model != nil {
		k.warm.model.Foresee(foresight{k})
	}
	if !isAmount(layout.Lookahead) {
		return nil, fmt.Errorf("the model's lookahead is %g; it must be finite and not negative", layout.Lookahead)
	}
	for _, group := range layout.Groups {
		if group.Count < 0 || group.Count > options.Limits.LPs-k.names.Len() {
			return nil, TooManyLPs(options.Limits.LPs)
		}
		k.names.Add(group.Name, group.Count)
	}
	k.built = int32(k.names.Len())
	var err error
	k.machine, err = hardware.New(spec, layout.Processors, k.names.Len(), options.Seed, &k.held)
	if err != nil {
		return nil, err
	}
	if layout.Withdraws {
		k.machine.HoldAllJobs()
		k.held.marks = map[float64]mark{}
	}
	for _, group := range layout.Groups {
		for range group.Count {
			if err := k.machine.AddLP(group.Processor); err != nil {
				return nil, err
			}
		}
	}
	if k.machine.HasFaults() {
		err = k.planFaults(layout)
	}
	return k, err
}

// Interrupt makes Run return after the present event, and at once until it is called
// with false. Any goroutine may call it.
func (k *Kernel) Interrupt(on bool) { k.interrupted.Store(on) }

// Observe sets the one observer; nil removes it.
func (k *Kernel) Observe(o Observer) { k.observer = o }

// Wrap puts a model of the caller's round the handlers, before the first event.
func (k *Kernel) Wrap(wrap func(Model) Model) { k.model, k.warm.model = wrap(k.model), nil }

// Events counts the events handled.
func (k *Kernel) Events() uint64 { return k.events }

// Now is the time of the last event.
func (k *Kernel) Now() float64 { return k.now }

// Fingerprint hashes the time, source, target and kind of each event so far.
func (k *Kernel) Fingerprint() uint64 { return k.fingerprint }

// Machine is the hardware.
func (k *Kernel) Machine() *hardware.Machine { return k.machine }

// Names names the LPs.
func (k *Kernel) Names() *Names { return &k.names }

// KindName names a kind.
func (k *Kernel) KindName(kind uint16) string {
	switch {
	case int(kind) < len(k.kinds.names):
		return k.kinds.names[kind]
	case kind == crashKind:
		return "(crash)"
	}
	return "(restart)"
}
