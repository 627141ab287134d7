package sdktest

import (
	"reflect"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
	"github.com/simsim-go/simsim/sdk"
)

// Op is the type of an Action.
type Op string

// The actions, with the fields that each uses.
const (
	Compute     Op = "compute"      // Work
	Send        Op = "send"         // LP, Kind, Size, Delay, Payload
	Post        Op = "post"         // From, LP, Kind, Size, Payload
	SetTimer    Op = "set timer"    // Kind, Delay, Payload
	CancelTimer Op = "cancel timer" // Kind, Payload
	Spawn       Op = "spawn"        // LP; Kind is its name
	Move        Op = "move"         // LP, Beside
	Stop        Op = "stop"         // Kind is the reason
	SetWeight   Op = "set weight"   // LP, Value
	SetPriority Op = "set priority" // LP, Value
	Progress    Op = "progress"
	BeginJob    Op = "begin job" // Value numbers it
	Withdraw    Op = "withdraw"  // Value is that number
)

// Action is one thing that a handler did. Fields that its Op does not use are zero.
type Action[M any] struct {
	Op                       Op
	LP, From, Beside         sdk.LP
	Kind                     string
	Work, Size, Delay, Value float64
	Payload                  M
}

// Probe calls a model's handlers one at a time, and returns their actions rather
// than carrying them out. A handler that fails or panics fails the test.
type Probe[M any] struct {
	// Now is the simulated time that handlers see.
	Now float64

	t      testing.TB
	engine *engine.Engine
	model  probed[M]
	kinds  *kernel.Kinds
	timers []pendingTimer[M] // in the order of setting
}

type probed[M any] interface {
	kernel.Model
	Keep(kind string, payload M) (uint16, uint32)
	Peek(wire.Payload) M
	HandlerOf(sdk.LP) sdk.Handler[M]
}

type pendingTimer[M any] struct {
	event   kernel.Event
	payload M
}

// Open builds a model whose payloads are of type M, from a config as for Run.
// No LP has started.
func Open[M any](t testing.TB, p *sdk.Plugin, config string, settings ...string) *Probe[M] {
	t.Helper()
	e, _, err := open(p, config, settings)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := drop(e); err != nil {
			t.Error(err)
		}
	})
	model, kinds := e.Plugin.Model()
	typed, ok := model.(probed[M])
	if !ok {
		t.Fatalf("the payloads of plugin %s are not of type %s", p.Name(), reflect.TypeFor[M]())
	}
	return &Probe[M]{t: t, engine: e, model: typed, kinds: kinds}
}

// Alone is Open for one handler, which becomes LP 0. It may send to any number.
func Alone[M any](t testing.TB, h sdk.Handler[M]) *Probe[M] {
	t.Helper()
	return Open[M](t, sdk.Define("alone", "", func(w *sdk.World[M], _ struct{}) error {
		w.Add("lp", h)
		return nil
	}), "")
}

// Start calls an LP's Start, if it has one.
func (p *Probe[M]) Start(lp sdk.LP) []Action[M] {
	p.t.Helper()
	return p.handle(kernel.Event{Time: p.Now, From: int32(lp), To: int32(lp), Class: kernel.Start})
}

// Deliver hands an LP a message.
func (p *Probe[M]) Deliver(to sdk.LP, m sdk.Message[M]) []Action[M] {
	p.t.Helper()
	kind, handle := p.model.Keep(m.Kind, m.Payload)
	return p.handle(kernel.Event{Time: p.Now, From: int32(m.From), To: int32(to), Kind: kind, Handle: handle})
}

// Fire hands an LP the earliest of its pending timers, and moves Now up to it.
func (p *Probe[M]) Fire(lp sdk.LP) []Action[M] {
	p.t.Helper()
	first := -1
	for i, timer := range p.timers {
		if timer.event.To == int32(lp) && (first < 0 || timer.event.Time < p.timers[first].event.Time) {
			first = i
		}
	}
	if first < 0 {
		p.t.Fatalf("LP %d has no pending timer", lp)
	}
	event := p.timers[first].event
	p.timers = slices.Delete(p.timers, first, first+1)
	p.Now = max(p.Now, event.Time)
	event.Time = p.Now
	return p.handle(event)
}

// Handler returns an LP's handler, to read or set its state.
func (p *Probe[M]) Handler(lp sdk.LP) sdk.Handler[M] {
	p.t.Helper()
	h := p.model.HandlerOf(lp)
	if h == nil {
		p.t.Fatalf("there is no LP %d", lp)
	}
	return h
}

// Metrics returns the model's own metrics as of Now.
func (p *Probe[M]) Metrics() map[string]float64 {
	p.t.Helper()
	report, err := wire.Summary.Call(p.engine, wire.Moment{Now: p.Now, Makespan: p.Now})
	if err != nil {
		p.t.Fatal(err)
	}
	return report.Metrics
}

func (p *Probe[M]) handle(e kernel.Event) []Action[M] {
	p.t.Helper()
	p.Handler(sdk.LP(e.To))
	raw, failure := p.call(e)
	if failure != nil {
		p.t.Fatalf("LP %d at time %g: %s\n%s", e.To, e.Time, failure.Message, failure.Stack)
	}
	var actions []Action[M]
	for i, a := range raw {
		action := p.translate(a)
		switch a.Op {
		case kernel.SetTimer:
			// The payload of a timer that this handler also cancels is gone.
			if !slices.ContainsFunc(raw[i:], func(b kernel.Action) bool { return b.Op == kernel.CancelTimer && b.Handle == a.Handle }) {
				action.Payload = p.model.Peek(wire.Payload{Timer: true, Handle: a.Handle})
			}
			due := kernel.Event{Time: e.Time + a.Value, From: e.To, To: e.To, Kind: a.Kind, Handle: a.Handle, Class: kernel.Timer}
			p.timers = append(p.timers, pendingTimer[M]{due, action.Payload})
		case kernel.CancelTimer:
			at := slices.IndexFunc(p.timers, func(t pendingTimer[M]) bool { return t.event.Handle == a.Handle })
			action.Kind, action.Payload = p.kinds.Names()[p.timers[at].event.Kind], p.timers[at].payload
			p.timers = slices.Delete(p.timers, at, at+1)
		}
		actions = append(actions, action)
	}
	return actions
}

func (p *Probe[M]) call(e kernel.Event) (actions kernel.Actions, failure *kernel.Failure) {
	defer func() {
		if cause := recover(); cause != nil {
			failure = kernel.AsFailure(cause, debug.Stack())
		}
	}()
	p.model.Handle(&e, &actions)
	return actions, nil
}

func (p *Probe[M]) translate(a kernel.Action) Action[M] {
	lp, names := sdk.LP(a.LP), p.kinds.Names()
	switch a.Op {
	case kernel.Compute:
		return Action[M]{Op: Compute, Work: a.Value}
	case kernel.Send:
		return Action[M]{Op: Send, LP: lp, Kind: names[a.Kind], Size: a.Size, Delay: a.Value, Payload: p.model.Peek(wire.Payload{Handle: a.Handle})}
	case kernel.Post:
		return Action[M]{Op: Post, From: sdk.LP(a.Value), LP: lp, Kind: names[a.Kind], Size: a.Size, Payload: p.model.Peek(wire.Payload{Handle: a.Handle})}
	case kernel.SetTimer:
		return Action[M]{Op: SetTimer, Kind: names[a.Kind], Delay: a.Value}
	case kernel.CancelTimer:
		return Action[M]{Op: CancelTimer}
	case kernel.Spawn:
		return Action[M]{Op: Spawn, LP: lp, Kind: names[a.Kind]}
	case kernel.Move:
		return Action[M]{Op: Move, LP: lp, Beside: sdk.LP(a.Handle)}
	case kernel.Stop:
		return Action[M]{Op: Stop, Kind: names[a.Kind]}
	case kernel.SetWeight:
		return Action[M]{Op: SetWeight, LP: lp, Value: a.Value}
	case kernel.SetPriority:
		return Action[M]{Op: SetPriority, LP: lp, Value: a.Value}
	case kernel.BeginJob:
		return Action[M]{Op: BeginJob, Value: a.Value}
	case kernel.Withdraw:
		return Action[M]{Op: Withdraw, Value: a.Value}
	}
	return Action[M]{Op: Progress}
}
