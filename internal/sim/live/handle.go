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
	w.stopIfTimeIsUp(now)
	if w.stopped.Load() || w.aborted.Load() {
		return
	}
	w.events++
	w.lastEvent, a.Time = now, w.units(now)
	w.callModel(a.Event)
	w.handlers.count++
	if w.handlers.count%timedEvery == 0 {
		w.timeHandler(a.Kind, w.clock()-now)
	}
	if end := w.ending.Events; end != nil && w.events >= *end {
		w.stopAt(now)
	}
	w.open.Add(-1)
}

// callModel runs a handler and queues what it lists.
func (w *worker) callModel(e kernel.Event) {
	w.origin = kernel.Origin{Number: w.events, Time: e.Time, LP: e.To, Processor: w.machine.ProcessorOf(e.To), Kind: e.Kind}
	defer func() {
		if cause := recover(); cause != nil {
			w.fail(w.kernel.Blame(w.origin, cause, debug.Stack()))
		}
	}()
	w.actions, w.job = w.actions[:0], nil
	w.model.Handle(&e, &w.actions)
	w.kernel.Interpret(&w.origin, w.actions, w)
	w.refuseUnsupported()
	if len(w.job) > 0 {
		w.open.Add(1)
		w.jobs = append(w.jobs, w.job)
	}
}

func refuse(format string, args ...any) {
	panic(&kernel.Failure{Message: fmt.Sprintf(format, args...)})
}

func (w *worker) refuseUnsupported() {
	for _, a := range w.actions {
		switch a.Op {
		case kernel.Spawn:
			w.workerOf(w.machine.ProcessorOf(a.LP))
		case kernel.SetWeight:
			if a.Value != 1 && w.workerOf(w.machine.ProcessorOf(a.LP)).Discipline == hardware.RoundRobin {
				refuse("a live run has no weights")
			}
		}
	}
}

func (r *run) workerOf(processor int32) *worker {
	if int(processor) >= len(r.workers) || r.workers[processor] == nil {
		refuse("a live run starts no processor for a spawned LP; give a hardware.placement that the first LPs fill")
	}
	return r.workers[processor]
}

// The methods below make a worker a kernel.Runtime.

func (w *worker) Compute(work float64) {
	length := w.duration(work * w.Factor)
	if length == 0 {
		return
	}
	if !canWork(w.Settings) {
		refuse("a thread cannot stand in for processor %s", w.Name)
	}
	w.job = append(w.job, outgoing{work: length})
}

// Overhead adds nothing, since the calls that send and receive take their real time.
func (*worker) Overhead(float64) {}

func (w *worker) Send(m *kernel.Outgoing) {
	if len(w.job) == 0 && w.Discipline != hardware.FIFO {
		w.posts = append(w.posts, w.message(m))
	} else {
		w.job = append(w.job, w.message(m))
	}
}

// Post has the thread of the message's source send it.
func (w *worker) Post(m *kernel.Outgoing) {
	source := w.workerOf(m.Source)
	if source == w {
		w.posts = append(w.posts, w.message(m))
		return
	}
	source.relayed.put(w.message(m))
	if !source.dedicated {
		w.posts = append(w.posts, outgoing{processor: m.Source, frame: frame{event: kernel.Event{To: wakeUp}}})
	}
}

func (w *worker) message(m *kernel.Outgoing) outgoing {
	if m.Size > MaxMessageBytes {
		refuse("a message of %g bytes exceeds a live run's limit of %d", m.Size, MaxMessageBytes)
	}
	event := kernel.Event{From: m.From, To: m.To, Kind: m.Kind, Handle: m.Handle}
	o := outgoing{processor: w.workerOf(m.Target).index, frame: frame{event: event, delay: m.Delay}}
	if m.Remote && w.stopwatch == nil {
		o.size = uint64(math.Ceil(m.Size))
	}
	w.open.Add(1)
	return o
}

func (w *worker) SetTimer(delay float64, kind uint16, handle uint32) {
	w.nextTimer++
	w.timers[handle] = w.nextTimer
	w.open.Add(1)
	event := kernel.Event{From: w.origin.LP, To: w.origin.LP, Kind: kind, Handle: handle, Class: kernel.Timer}
	w.expect(w.duration(w.origin.Time+delay), arrival{event, w.nextTimer})
}

func (w *worker) CancelTimer(handle uint32) {
	if _, pending := w.timers[handle]; pending {
		delete(w.timers, handle)
		w.open.Add(-1)
	}
}

func (*worker) BeginJob(float64) {}

func (*worker) Withdraw(float64) { refuse("a live run cannot withdraw a job") }

func (w *worker) Stop(kernel.Reason) { w.stopAt(w.lastEvent) }

// Unfit names a processor that has worked in the simulation so far, and that no
// thread can stand in for; "" if there is none.
var Unfit = engine.NewMethod("live.unfit", func(e *engine.Engine, _ struct{}) (string, error) {
	m := e.Kernel.Machine()
	statement := m.Statement(e.Kernel.Makespan())
	for p := range int32(m.Processors()) {
		if described := m.Processor(p); statement.Use(p).Jobs > 0 && !canWork(described.Settings) {
			return described.Name, nil
		}
	}
	return "", nil
})
