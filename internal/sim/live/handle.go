package live

import (
	"fmt"
	"math"
	"runtime/debug"
	"slices"

	"github.com/simsim-go/simsim/hardware"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/kernel"
)

// canWork reports whether a thread can stand in for a processor that has work to do.
func canWork(s hardware.Settings) bool {
	byJob := s.Discipline == hardware.RoundRobin && s.Turns == "job" && (s.SwitchCost == nil || *s.SwitchCost == 0)
	return (s.Discipline == hardware.FIFO || byJob) && s.Cores == 1 && s.CPUs == 1 && len(s.Speed) == 0 &&
		!slices.ContainsFunc(s.Rates, func(rate float64) bool { return rate != 1 })
}

func (w *worker) handle(a arrival) {
	for !w.turn.TryLock() { // sleeping would take far longer than the other handler
		if !w.dedicated {
			w.turn.Lock()
			break
		}
	}
	defer w.turn.Unlock()
	if a.Class == kernel.Timer {
		if w.timers[a.Handle] != a.timer {
			return // Cancel has closed it
		}
		delete(w.timers, a.Handle)
	}
	now := w.clock()
	if end := w.ending.Time; end != nil && w.units(now) > *end {
		w.stopped.Store(true)
	}
	if w.stopped.Load() || w.aborted.Load() {
		return
	}
	w.events++
	w.lastEvent, a.Time = now, w.units(now)
	w.callModel(a.Event)
	if end := w.ending.Events; end != nil && w.events >= *end {
		w.stopped.Store(true)
	}
	w.open.Add(-1)
}

// callModel runs a handler and queues what it lists.
func (w *worker) callModel(e kernel.Event) {
	defer func() {
		if cause := recover(); cause != nil {
			failure := kernel.AsFailure(cause, debug.Stack())
			w.fail(&kernel.Fault{Event: w.events, Time: e.Time, LP: w.kernel.Names().Label(e.To), Message: failure.Message, Stack: failure.Stack})
		}
	}()
	w.actions = w.actions[:0]
	w.model.Handle(&e, &w.actions)
	var j job
	for i := range w.actions {
		switch a := &w.actions[i]; {
		case a.Op == kernel.Compute:
			j = w.addWork(j, a.Value)
		case a.Op == kernel.Post:
			w.posts = append(w.posts, w.message(int32(a.Value), a, 0))
		case a.Op == kernel.Send && len(j) == 0 && w.Discipline != hardware.FIFO:
			w.posts = append(w.posts, w.message(e.To, a, a.Value))
		case a.Op == kernel.Send:
			j = append(j, w.message(e.To, a, a.Value))
		default:
			w.control(e, a)
		}
	}
	if len(j) > 0 {
		w.open.Add(1)
		w.jobs = append(w.jobs, j)
	}
}

func refuse(format string, args ...any) {
	panic(&kernel.Failure{Message: fmt.Sprintf(format, args...)})
}

func checkAmount(what string, x float64) {
	if !(x >= 0 && x <= math.MaxFloat64) {
		refuse("%s of %g; it must be finite and not negative", what, x)
	}
}

func (w *worker) processorOf(lp int32) int32 {
	if lp < 0 || int(lp) >= w.kernel.Names().Len() {
		refuse("there is no LP %d", lp)
	}
	return w.machine.ProcessorOf(lp)
}

func (w *worker) addWork(j job, work float64) job {
	checkAmount("work", work)
	length := w.duration(work * w.Factor)
	if length == 0 {
		return j
	}
	if !canWork(w.Settings) {
		refuse("a thread cannot stand in for processor %s", w.Name)
	}
	return append(j, outgoing{work: length})
}

func (w *worker) message(from int32, a *kernel.Action, delay float64) outgoing {
	checkAmount("a delay", delay)
	if checkAmount("a size", a.Size); a.Size > MaxMessageBytes {
		refuse("a message of %g bytes exceeds a live run's limit of %d", a.Size, MaxMessageBytes)
	}
	o := outgoing{processor: w.processorOf(a.LP), frame: frame{event: kernel.Event{From: from, To: a.LP, Kind: a.Kind, Handle: a.Handle}, delay: delay}}
	if w.machine.Remote(w.processorOf(from), o.processor) {
		o.size = uint64(math.Ceil(a.Size))
	}
	w.open.Add(1)
	return o
}

func (w *worker) control(e kernel.Event, a *kernel.Action) {
	switch a.Op {
	case kernel.SetTimer:
		checkAmount("a delay", a.Value)
		w.nextTimer++
		w.timers[a.Handle] = w.nextTimer
		w.open.Add(1)
		w.expect(w.duration(e.Time+a.Value), arrival{kernel.Event{From: e.To, To: e.To, Kind: a.Kind, Handle: a.Handle, Class: kernel.Timer}, w.nextTimer})
	case kernel.CancelTimer:
		if _, pending := w.timers[a.Handle]; pending {
			delete(w.timers, a.Handle)
			w.open.Add(-1)
		}
	case kernel.Stop:
		w.stopped.Store(true)
	case kernel.Spawn:
		w.kernel.Names().Add(w.kernel.KindName(a.Kind), 1)
		if err := w.machine.AddLP(""); err != nil || int(w.processorOf(a.LP)) >= len(w.workers) || w.workers[w.processorOf(a.LP)] == nil {
			refuse("a live run starts no processor for a spawned LP; give a hardware.placement that the first LPs fill")
		}
	case kernel.Move:
		// What is already on its way is handled where it was sent.
		w.processorOf(a.LP)
		w.machine.Move(a.LP, w.processorOf(int32(a.Handle)))
	case kernel.SetWeight:
		if a.Value != 1 && w.workers[w.processorOf(a.LP)].Discipline == hardware.RoundRobin {
			refuse("a live run has no weights")
		}
	}
}

// Unfit names a processor that has worked in the simulation so far, and that no
// thread can stand in for; "" if there is none.
var Unfit = engine.Define("live.unfit", func(e *engine.Engine, _ struct{}) (string, error) {
	m := e.Kernel.Machine()
	for p := range int32(m.Processors()) {
		if described := m.Processor(p); m.Use(p, 0).Jobs > 0 && !canWork(described.Settings) {
			return described.Name, nil
		}
	}
	return "", nil
})
