package sdk

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"unsafe"

	"github.com/hashicorp/go-hclog"

	"github.com/simsim-go/simsim/internal/conf/variate"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// actor is the part of a Context that does not depend on the payload's type.
type actor struct {
	now    float64
	self   LP
	handle uint32 // of the present event
	out    *kernel.Actions
	source variate.Switch
	random *rand.Rand
	jobs   float64 // the last name that BeginJob gave

	starting bool
	quiet    bool
	seed     variate.Key
	streams  map[streamKey]*rand.Rand
	names    kernel.Names
	oracle   wire.Caller
	logger   hclog.Logger

	kinds     kernel.Kinds
	kindIndex map[string]uint16
	// recent finds a constant's number by its address, with no hashing of its text.
	recent [128]recentKind
}

type recentKind struct {
	name string
	kind uint16
}

type streamKey struct {
	lp   LP
	name string
}

// Now is the simulated time at which the message arrived. The processor may get
// to it later; a message that the LP sends itself arrives when its work is done.
func (a *actor) Now() float64 { return a.now }

// Self is the LP whose handler is running.
func (a *actor) Self() LP { return a.self }

// Name returns an LP's name, such as "server[2]".
func (a *actor) Name(lp LP) string { return a.names.Name(int32(lp)) }

// Compute occupies the LP's processor for work × its factor. Later sends of this
// handler leave after it.
func (a *actor) Compute(work float64) { a.out.Add(kernel.Compute).Value = work }

// message adds a Send or a Post. It is not generic, or its helpers would not be inlined in
// a plugin's package. It calls only as its last step, so that Go saves no registers.
func (a *actor) message(op kernel.Op, value float64, to LP, kind string, size float64, handle uint32) {
	recent, n := a.recentFor(kind), len(*a.out)
	if !recent.is(kind) || n >= cap(*a.out) {
		a.unusualMessage(op, value, to, kind, size, handle)
		return
	}
	*a.out = (*a.out)[:n+1]
	action := &(*a.out)[n]
	action.Op, action.Kind = op, recent.kind
	action.LP, action.Handle = int32(to), handle
	action.Size, action.Value = size, value
}

//go:noinline
func (a *actor) unusualMessage(op kernel.Op, value float64, to LP, kind string, size float64, handle uint32) {
	action := kernel.Action{Op: op, LP: int32(to), Kind: a.kind(kind), Handle: handle, Size: size, Value: value}
	*a.out = append(*a.out, action)
}

// Rand is the random stream of the LP whose handler is running.
func (a *actor) Rand() *rand.Rand {
	return a.random
}

// Stream is another stream of this LP, which draws from any other leave as it
// is. It may be kept.
func (a *actor) Stream(name string) *rand.Rand {
	key := streamKey{a.self, name}
	if a.streams[key] == nil {
		a.streams[key] = a.keyOf(a.self).Named(name).Rand()
	}
	return a.streams[key]
}

// Move puts an LP on the processor of another, at no cost, from its next event on.
func (a *actor) Move(lp, beside LP) {
	action := a.out.Add(kernel.Move)
	action.LP, action.Handle = int32(lp), uint32(beside)
}

// SetWeight changes an LP's share under round_robin and sharing, from the
// config's or 1.
func (a *actor) SetWeight(lp LP, weight float64) {
	action := a.out.Add(kernel.SetWeight)
	action.LP, action.Value = int32(lp), weight
}

// SetPriority changes the priority of an LP's jobs, this handler's included, from
// the config's or 0. The higher goes first under the priority discipline.
func (a *actor) SetPriority(lp LP, priority float64) {
	action := a.out.Add(kernel.SetPriority)
	action.LP, action.Value = int32(lp), priority
}

// Stop ends the run after this handler, with that stop_reason.
func (a *actor) Stop(reason string) {
	kind := a.kind(reason)
	a.out.Add(kernel.Stop).Kind = kind
}

// Progress says that the model has advanced. A model that can run long while no
// simulated time passes calls it, so as not to be taken for an endless loop.
func (a *actor) Progress() { a.out.Add(kernel.Progress) }

// Failf ends the run with an error that names the LP and the event. It does not return.
func (a *actor) Failf(format string, args ...any) {
	panic(&kernel.Failure{Message: fmt.Sprintf(format, args...)})
}

// Logf writes a line to the host's log, with the simulated time and the LP.
func (a *actor) Logf(format string, args ...any) {
	if a.quiet {
		return
	}
	if a.logger == nil {
		a.logger = hclog.New(&hclog.LoggerOptions{Output: os.Stderr, JSONFormat: true, DisableTime: true})
	}
	a.logger.Info(fmt.Sprintf(format, args...), "time", a.now, "lp", a.Name(a.self))
}

// Hardware tells of the machine as the run begins. Only Start may call it.
func (a *actor) Hardware() Hardware {
	if !a.starting {
		a.Failf("only Start may ask about the hardware")
	}
	return Hardware{a.oracle}
}

// recentFor returns the place at which a name is remembered.
func (a *actor) recentFor(name string) *recentKind {
	address := uintptr(unsafe.Pointer(unsafe.StringData(name)))
	return &a.recent[(address^address>>7)%uintptr(len(a.recent))]
}

func (r *recentKind) is(name string) bool {
	return unsafe.StringData(r.name) == unsafe.StringData(name) && len(r.name) == len(name) && name != ""
}

func (a *actor) kind(name string) uint16 {
	recent := a.recentFor(name)
	if !recent.is(name) {
		recent.name, recent.kind = name, a.intern(name)
	}
	return recent.kind
}

func (a *actor) intern(name string) uint16 {
	kind, known := a.kindIndex[name]
	if !known {
		if len(a.kindIndex) == kernel.MaxKinds {
			a.Failf("it uses more than %d kinds of message; put what varies in the payload", kernel.MaxKinds)
		}
		if name != strings.ToValidUTF8(name, "") {
			a.Failf("the kind %q is not UTF-8", name)
		}
		kind = a.kinds.Add(name)
		a.kindIndex[name] = kind
	}
	return kind
}

// Hardware answers questions about the machine, during Start or in a solver.
type Hardware struct{ oracle wire.Caller }

// Processor describes the processor of an LP, with every setting filled in.
func (h Hardware) Processor(lp LP) (Processor, error) {
	return wire.AskProcessor.Call(h.oracle, int32(lp))
}

// Transfer is the time that a message takes on an otherwise empty network. It
// fails if there is no route.
func (h Hardware) Transfer(from, to LP, size float64) (float64, error) {
	return wire.AskTransfer.Call(h.oracle, wire.Transfer{From: int32(from), To: int32(to), Size: size})
}

// Caveats words what this machine has that Processor and Transfer do not tell, such
// as jitter. A solver that gets any is not exact.
func (h Hardware) Caveats() ([]string, error) { return wire.AskCaveats.Call(h.oracle, wire.None{}) }
