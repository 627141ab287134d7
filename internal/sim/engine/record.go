package engine

import (
	"cmp"
	"fmt"

	"github.com/simsim-go/simsim/internal/sim/kernel"
)

const recordTool = "record"

// Recorded is what the fingerprint hashes of an event, and where it came from.
type Recorded struct {
	Time float64 `json:"t"`
	From int32   `json:"f,omitempty"`
	To   int32   `json:"l,omitempty"`
	Kind string  `json:"k"`
	// Cause is the number of the event whose handler sent it; 0 for an LP's start.
	Cause uint64 `json:"c,omitempty"`
}

// Recording is the events of one call of Record.
type Recording struct {
	Status Status
	Events []Recorded
}

// Record is Advance, and lists the events. A run that uses it must do so from its start.
var Record = NewMethod("record", func(e *Engine, h kernel.Horizon) (Recording, error) {
	r, _ := e.Tools[recordTool].(*eventRecorder)
	if r == nil {
		r = &eventRecorder{kernel: e.Kernel, causes: map[uint64]cause{}, channels: map[[2]int32]cause{}, factors: map[int32]float64{}, ordered: !e.Setup.Hardware.Network.Reorder}
		e.Tools[recordTool] = r
		e.Kernel.Observe(r)
	}
	r.events = r.events[:0]
	status := e.Run(h)
	return Recording{status, r.events}, nil
})

// LabelLP words an LP for a message, as "LP 5 (server[2])".
var LabelLP = NewMethod("label", func(e *Engine, lp int32) (string, error) { return e.Kernel.Names().Label(lp), nil })

type eventRecorder struct {
	kernel *kernel.Kernel
	causes map[uint64]cause // by the ID of a pending event
	events []Recorded

	// The rest is for Audit.
	time     float64
	ordered  bool
	channels map[[2]int32]cause // of the last message that came from one LP to another
	factors  map[int32]float64  // the least that each processor has had
	broken   []string
}

// cause is where a pending event came from.
type cause struct {
	event     uint64
	departure float64
	// known is how many events had been handled when its time was settled.
	known uint64
	// free says that no order binds it: it is a timer, or has an extra delay.
	free bool
}

func (r *eventRecorder) Handling(n uint64, e kernel.Event) {
	m := r.kernel.Machine()
	processor := m.ProcessorOf(e.To)
	factor := m.Account(processor).Factor()
	r.factors[processor] = min(factor, cmp.Or(r.factors[processor], factor))
	if n == 0 {
		return
	}
	own := r.causes[e.ID]
	delete(r.causes, e.ID)
	r.events = append(r.events, Recorded{e.Time, e.From, e.To, r.kernel.KindName(e.Kind), own.event})
	if e.Time < r.time && r.broken == nil {
		r.broken = []string{fmt.Sprintf("time falls from %g to %g at event %d", r.time, e.Time, n)}
	}
	r.time = e.Time
	if !r.ordered || own.free || e.Class != kernel.Message || e.Fate > kernel.Duplicated {
		return
	}
	// An arrival that was settled first stands, even if a message then slips in front of it.
	channel := [2]int32{e.From, e.To}
	if last := r.channels[channel]; last.departure > own.departure && last.known > own.known && r.broken == nil {
		r.broken = []string{fmt.Sprintf("event %d left at %g, and was overtaken by a message that left at %g", n, own.departure, last.departure)}
	}
	r.channels[channel] = own
}

func (r *eventRecorder) Scheduled(s kernel.Scheduling) {
	r.causes[s.Event.ID] = cause{s.Number, s.Departure, r.kernel.Events(), s.Event.Class == kernel.Timer || s.Delay > 0}
}

func (*eventRecorder) Worked(kernel.Work) {}
func (*eventRecorder) Close() error       { return nil }
