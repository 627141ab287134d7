package kernel

import "github.com/simsim-go/simsim/internal/conf/variate"

// Class is what caused a handler to run.
type Class uint8

// The classes. Start is each first LP's turn at time 0, and counts as no event. The Handle
// of a Crash counts the LP's jobs that it has cut short. The values are part of the plugin protocol.
const (
	Message Class = iota
	Timer
	Start
	Crash
	Restart
)

// In the queue, a Message that goes over the network has a bit more in its class.
const (
	overNetwork   Class = 1 << 7
	remoteMessage       = Message | overNetwork
)

// Fate is what has become of a message or timer. From Withdrawn on, no handler runs, and
// the model drops the payload. The values are part of the plugin protocol.
type Fate uint8

// The fates.
const (
	Delivered  Fate = iota
	Duplicated      // the first of two copies, so the payload is needed again
	Withdrawn
	Wiped // by the crash of its own LP, whose Crash follows
	Lost  // by chance
	Cut
	Down
	spare // a first copy that is lost, of which the model need not hear
)

// IsLoss reports whether a fault has destroyed it.
func (f Fate) IsLoss() bool { return f >= Wiped && f <= Down }

// Story completes "it was ..."; "" if it was simply delivered.
func (f Fate) Story() string {
	return [...]string{
		"", "duplicated by the network", "withdrawn", "lost in the crash of its own node", "lost on the network",
		"lost at a link that was down or a partition", "lost at a node that was down", "a copy, lost at a node that was down",
	}[f]
}

// Event is a message or timer. The payload stays with the model, under Handle.
type Event struct {
	Time float64
	// ID rises in the order of scheduling, which breaks ties.
	ID       uint64
	To, From int32
	Handle   uint32
	Kind     uint16
	Class    Class
	Fate     Fate
}

// Op is the type of an Action. The values are part of the plugin protocol.
type Op uint8

// The actions, with the fields that each uses.
const (
	Compute      Op = iota // Value is the work
	Send                   // LP, Kind, Handle, Size; Value is an extra delay
	SetTimer               // Kind, Handle; Value is the delay
	CancelTimer            // Handle
	Spawn                  // LP is the next free number; Kind holds its name
	Move                   // LP goes to the processor of the LP numbered Handle
	Stop                   // Kind holds the reason
	SetWeight              // LP, Value
	SetPriority            // LP, Value
	Progress               // the model has advanced, though simulated time has not
	Post                   // as Send, but at once, and from the LP numbered Value
	AwaitRestart           // in a Crash: the LP wants a Restart
	BeginJob               // Value names the handler's later work and sends
	Withdraw               // Value is such a name
)

// Action is one thing that a handler does.
type Action struct {
	Value  float64
	Size   float64
	LP     int32
	Handle uint32
	Kind   uint16
	Op     Op
}

// Actions is the reused buffer that handlers append to.
type Actions []Action

// Add appends an action for the caller to fill in.
func (a *Actions) Add(op Op) *Action {
	*a = append(*a, Action{Op: op})
	return &(*a)[len(*a)-1]
}

// Model turns events into actions. To fail, a handler panics; with a Failure if
// it needs no stack.
type Model interface {
	Handle(e *Event, out *Actions)
}

// Warmer is a Model that can fetch LPs' state into the cache ahead of time.
type Warmer interface {
	// Warm gets the LPs of the events that come after the next two calls.
	// Handles are those of their payloads, for the messages among them.
	Warm(lps *[WarmStride]int32, handles *[WarmStride]uint32)
	// HasLargeLPs reports whether far fewer LPs than usual fill the cache.
	HasLargeLPs() bool
	// Foresee comes before the first event.
	Foresee(f Foresight)
}

// BatchModel is a Model far enough away that events should go to it together.
type BatchModel interface {
	Model
	// HandleBatch handles events in order, and appends to ends the length of out
	// after each. It must end the batch after a handler that stops the run, cancels
	// a timer or withdraws a job. An error belongs to the first event that has no end.
	HandleBatch(events []Event, out *Actions, ends []int) ([]int, error)
}

// MaxKinds bounds the names of message kinds, spawned LPs and stop reasons.
const MaxKinds = 1 << 16

// The kinds of a Crash and a Restart, which no model's table has.
const (
	crashKind   = MaxKinds - 1
	restartKind = MaxKinds - 2
)

// Kinds numbers the names that actions carry, in order of first use.
type Kinds struct {
	names  []string
	hashes []uint64
}

// Add gives a new name the next number.
func (k *Kinds) Add(name string) uint16 {
	k.names, k.hashes = append(k.names, name), append(k.hashes, variate.HashName(name))
	return uint16(len(k.names) - 1)
}

func (k *Kinds) hash(kind uint16) uint64 {
	if int(kind) < len(k.hashes) {
		return k.hashes[kind]
	}
	return uint64(kind)
}

// Names lists the names by number.
func (k *Kinds) Names() []string { return k.names }

// Observer watches a run. A kernel without one pays a test of nil for each action.
type Observer interface {
	// Handling comes before the actions of event number n, counted from 1. An
	// LP's start has number 0.
	Handling(n uint64, e Event)
	// Worked reports one compute action, once its end is known.
	Worked(w Work)
	// Scheduled reports a message or timer, once its time is known.
	Scheduled(s Scheduling)
}

// Origin is the handler behind an action.
type Origin struct {
	// Number is that of its event, which came at Time; 0 for an LP's start.
	Number    uint64
	Time      float64
	LP        int32
	Processor int32
	Kind      uint16
}

// Work is one compute action. Under a discipline that holds jobs, Start is when
// it was submitted, and only Service of the time up to End was its own.
type Work struct {
	Origin
	Start, End, Service float64
	// Computed is the handler's Service so far, this one included.
	Computed float64
}

// Scheduling is a new event. From its Origin's time to Departure the handler
// computed for Computed and otherwise waited. Then came the network, and Delay.
type Scheduling struct {
	Origin
	Event     Event
	Departure float64
	Computed  float64
	Delay     float64
	Size      float64
}
