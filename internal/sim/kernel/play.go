package kernel

import "github.com/simsim-go/simsim/hardware"

// play carries out the present event's actions on the simulated hardware.
func (k *Kernel) play(actions []Action) {
	k.computed = 0
	m, processor := k.machine, k.origin.Processor
	if k.faults != nil && k.origin.Number > 0 {
		k.noteEvent()
		if k.event.Class == Crash || k.event.Fate > Withdrawn || m.IsDown(processor, k.now) {
			k.Interpret(&k.origin, actions, downRuntime{simulated{k}})
			return
		}
	}
	switch m.Class(processor) {
	case hardware.Plain:
		k.booked.begin(m.Account(processor).Begin(k.now))
	case hardware.Booked:
		k.booked.begin(m.Begin(processor, k.now))
	default:
		k.interpretEvent(actions, &k.held)
		k.held.submit()
		return
	}
	k.interpretEvent(actions, &k.booked)
	k.booked.finish()
	if b := &k.booked; k.faults != nil && b.busy > b.start && b.busy >= m.NextCrash(processor) {
		k.siteOf(processor).loseJob(k.origin.LP)
	}
}

func (k *Kernel) interpretEvent(actions []Action, r Runtime) {
	if _, receiving := k.machine.Overheads(); k.remote && receiving > 0 {
		r.Overhead(receiving)
	}
	k.Interpret(&k.origin, actions, r)
}

// simulated is what the two simulated runtimes do alike: all that bypasses the processor.
type simulated struct{ *Kernel }

func (s simulated) Stop(reason Reason) { s.stopped = reason }

func (s simulated) Post(m *Outgoing) {
	origin, computed := s.origin, s.computed
	s.origin.LP, s.origin.Processor = m.From, m.Source
	s.computed = 0
	s.send(m, s.now, s.now)
	s.origin, s.computed = origin, computed
}

// bookedRuntime serves a processor that knows on a job's arrival when its work will
// end. This is algorithm 1: the handler's sends are scheduled ahead of their departure.
type bookedRuntime struct {
	simulated
	start float64 // when the handler gets its processor
	busy  float64 // when its work so far ends
}

func (b *bookedRuntime) begin(start float64) { b.start, b.busy = start, start }

func (b *bookedRuntime) finish() {
	if b.busy > b.start {
		b.machine.Finish(b.origin.Processor, b.now, b.start, b.busy)
	}
}

func (b *bookedRuntime) Compute(work float64) {
	start := b.busy
	b.busy = b.machine.Run(b.origin.Processor, start, work)
	checkEnd(b.busy, work)
	if b.observer != nil {
		b.reportWork(start, min(b.busy, b.machine.NextCrash(b.origin.Processor)))
	}
}

func checkEnd(end, work float64) {
	if !isAmount(end) {
		failToEnd(work)
	}
}

func failToEnd(work float64) { fail("its work of %g ends beyond the largest time", max(work, -work)) }

func (b *bookedRuntime) reportWork(start, end float64) {
	if end > start {
		b.computed += end - start
		b.observer.Worked(Work{b.origin, start, end, end - start, b.computed})
	}
}

func (b *bookedRuntime) Overhead(time float64) {
	b.Compute(b.machine.Overhead(b.origin.Processor, time))
}

func (b *bookedRuntime) Send(m *Outgoing) { b.send(m, b.busy, b.now) }
