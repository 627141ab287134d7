package kernel

import (
	"math"
	"time"
)

const (
	// maxAhead bounds the events of one exchange, and with that the size of its reply.
	maxAhead = 8192
	// maxTimed bounds the LPs and pending events of a run that is given its Timing,
	// which is sent anew at each call of Run.
	maxTimed = 50_000
)

// runRemote runs a model that is in another process.
func (k *Kernel) runRemote(model BatchModel, h Horizon) {
	ahead, able := model.(AheadModel)
	// A preview or an observer may look at the model between events, and no model can foresee a fault.
	if !able || h.Preview != nil || k.observer != nil || k.faults != nil {
		k.runBatches(model, h)
		return
	}
	agenda := Agenda{Timing: k.timing()}
	var out Outcome
	for k.mayGoOn(&h) {
		due := k.approach(h)
		if !due {
			return
		}
		began, generation := time.Now(), k.generation
		k.fillAgenda(&agenda, h)
		out.Clear()
		err := ahead.RunAhead(&agenda, &out)
		k.follow(&out)
		if err != nil {
			k.blameNext(err)
		}
		agenda.Timing = nil
		k.batch.limit = min(2*len(out.Events), maxBatch)
		k.guardAgainstLoop(generation, time.Since(began))
	}
}

func (k *Kernel) timing() *Timing {
	if max(k.names.Len(), k.machine.Processors(), k.queue.Len()) > maxTimed {
		return &Timing{}
	}
	machine := k.machine.Timing(k.now)
	if machine == nil {
		return &Timing{}
	}
	t := &Timing{Timing: *machine, Processor: make([]int32, k.names.Len())}
	for lp := range t.Processor {
		t.Processor[lp] = k.machine.ProcessorOf(int32(lp))
	}
	return t
}

// fillAgenda copies the head of the queue, and leaves the queue as it was.
func (k *Kernel) fillAgenda(agenda *Agenda, h Horizon) {
	b := &k.batch
	k.gather(h)
	agenda.Certain = len(b.entries)
	agenda.Until = math.Nextafter(min(h.Time, math.MaxFloat64/2), math.Inf(1))
	if !k.alarms.isEmpty() {
		_, alarm := k.alarms.first()
		agenda.Until = min(agenda.Until, alarm.Time)
	}
	for len(b.entries) < b.limit && k.nextEvent().Time < agenda.Until {
		e := k.queue.Pop()
		b.entries = append(b.entries, e)
		b.events = append(b.events, eventOf(e))
	}
	agenda.Until = min(agenda.Until, k.nextEvent().Time)
	agenda.Events = b.events
	agenda.Most = int(min(maxAhead, h.Events-k.events))
	for _, e := range b.entries {
		k.queue.Push(e)
	}
	b.waiting = 0
}

// follow plays what the model has done.
func (k *Kernel) follow(out *Outcome) {
	k.actions = out.Actions
	first := 0
	for i := range out.Events {
		taken, next := &out.Events[i], k.nextEvent()
		for k.alarmPrecedes(next) {
			k.wake()
			next = k.nextEvent()
		}
		if k.stopped != NotStopped || next.Time != taken.Time || targetOf(next) != taken.To || kindOf(next) != taken.Kind || handleOf(next) != taken.Handle {
			fail("its SDK ran ahead to an event for LP %d at time %g, which does not come next", taken.To, taken.Time)
		}
		k.arrive(k.queue.Pop())
		k.play(out.Actions[first:out.Ends[i]])
		first = out.Ends[i]
	}
}

// blameNext ends the run with the failure of the handler whose event is next.
func (k *Kernel) blameNext(failure error) {
	if !math.IsInf(k.nextEvent().Time, 1) {
		k.arrive(k.queue.Pop())
	}
	panic(failure)
}
