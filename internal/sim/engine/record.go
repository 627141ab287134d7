package engine

import "github.com/simsim-go/simsim/internal/sim/kernel"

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
	r, _ := e.Tools["record"].(*eventRecorder)
	if r == nil {
		r = &eventRecorder{kernel: e.Kernel, causes: map[uint64]uint64{}}
		e.Tools["record"] = r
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
	causes map[uint64]uint64 // by the ID of a pending event
	events []Recorded
}

func (r *eventRecorder) Handling(n uint64, e kernel.Event) {
	if n > 0 {
		r.events = append(r.events, Recorded{e.Time, e.From, e.To, r.kernel.KindName(e.Kind), r.causes[e.ID]})
		delete(r.causes, e.ID)
	}
}

func (r *eventRecorder) Scheduled(s kernel.Scheduling) {
	if s.Number > 0 {
		r.causes[s.Event.ID] = s.Number
	}
}

func (*eventRecorder) Worked(kernel.Work) {}
func (*eventRecorder) Close() error       { return nil }
