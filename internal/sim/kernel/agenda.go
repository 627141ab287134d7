package kernel

import "github.com/simsim-go/simsim/hardware"

// AheadModel is a distant model that can run ahead of the kernel. It knows when its
// own timers fire, so it handles those that it sets without waiting to be told, and
// given a Timing its messages too. The kernel then plays the actions as ever, and
// checks that each event is the one that the model took to be next.
type AheadModel interface {
	BatchModel
	// RunAhead appends to out. An error belongs to the first event that is not there.
	RunAhead(agenda *Agenda, out *Outcome) error
}

// Agenda is the head of the event queue.
type Agenda struct {
	// Events are in order. The first Certain of them come next whatever their
	// handlers do, unless those cancel them or stop the run.
	Events  []Event
	Certain int
	// Until is the time before which the kernel knows of nothing else.
	Until float64
	// Most is how many events the model may handle.
	Most int
	// Timing, if not nil, holds for this agenda and those after it, up to one whose
	// Until is -Inf or that brings another. One with no processors ends it too.
	Timing *Timing
}

// Timing lets a model work out when its messages arrive.
type Timing struct {
	hardware.Timing
	// Processor is that of each LP.
	Processor []int32 `json:"processor"`
}

// Outcome is the events that a model has handled, each with its Time, To, Kind and
// Handle. The actions of each reach up to its entry in Ends.
type Outcome struct {
	Events  []Event
	Ends    []int
	Actions Actions
}

// Clear empties the outcome and keeps its memory.
func (o *Outcome) Clear() {
	o.Events = o.Events[:0]
	o.Ends = o.Ends[:0]
	o.Actions = o.Actions[:0]
}
