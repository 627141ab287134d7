package kernel

import (
	"math"
	"slices"

	"github.com/simsim-go/simsim/hardware"
)

// isAmount refuses what is negative, NaN or infinite.
func isAmount(x float64) bool { return x >= 0 && x <= math.MaxFloat64 }

// playPlainly is play for the default hardware with no observer. It does the commonest
// actions with hardly a call, and leaves the rest, and every error, to the general code.
func (k *Kernel) playPlainly(actions []Action, latency float64) {
	m, processor, q := k.machine, k.origin.Processor, &k.queue
	account := m.Account(processor)
	start := account.Begin(k.now)
	busy := start
	for i := range actions {
		a := &actions[i]
		switch {
		case a.Op == Compute:
			busy = k.compute(a.Value, busy)
		case a.Op != Send:
			k.control(a)
			account = m.Account(processor) // a spawn may move it
		case uint32(a.LP) >= uint32(k.names.Len()) || !isAmount(a.Size) || !(a.Value >= 0):
			k.send(a, busy)
		default:
			arrival, class := busy, Message
			if m.ProcessorOf(a.LP) != processor {
				arrival, class = busy+latency, remoteMessage
				account.Send(a.Size)
			}
			if arrival += a.Value; !k.admits(arrival) {
				k.checkSend(a)
				k.checkSchedule(arrival)
			}
			e := entry{arrival, k.nextID, route(k.origin.LP, a.LP), tag(class, a.Kind, a.Handle)}
			if k.nextID++; !q.pushToTray(e) {
				q.push(e)
			}
		}
	}
	if busy > start {
		m.Finish(processor, k.now, start, busy)
	}
}

// play carries out one handler's actions.
func (k *Kernel) play(actions []Action) {
	m, processor := k.machine, k.origin.Processor
	if k.computed = 0; m.HasOverheads() {
		actions = k.withOverheads(actions)
	}
	var start float64
	switch m.Class(processor) {
	case hardware.Plain:
		start = m.Account(processor).Begin(k.now)
	case hardware.Booked:
		start = m.Begin(processor, k.now)
	default:
		k.playHeld(actions)
		return
	}
	busy := start
	for i := range actions {
		switch a := &actions[i]; a.Op {
		case Send:
			k.send(a, busy)
		case Compute:
			busy = k.compute(a.Value, busy)
		default:
			k.control(a)
		}
	}
	if busy > start {
		m.Finish(processor, k.now, start, busy)
	}
}

func checkWork(work float64) {
	if !isAmount(work) {
		fail("it computes for %g; work must be finite and not negative", work)
	}
}

func (k *Kernel) compute(work, start float64) float64 {
	checkWork(work)
	end := k.machine.Run(k.origin.Processor, start, work)
	if !isAmount(end) {
		fail("its work of %g ends beyond the largest time", work)
	}
	if k.observer != nil && end > start {
		k.computed += end - start
		k.observer.Worked(Work{k.origin, start, end, end - start, k.computed})
	}
	return end
}

func (k *Kernel) checkSend(a *Action) {
	k.checkLP("sends to", a.LP)
	switch {
	case !isAmount(a.Size):
		fail("it sends a message of size %g; a size must be finite and not negative", a.Size)
	case !isAmount(a.Value):
		fail("it sends with a delay of %g; a delay must be finite and not negative", a.Value)
	}
}

func (k *Kernel) checkLP(verb string, lp int32) {
	if uint32(lp) >= uint32(k.names.Len()) {
		fail("it %s LP %d, but the LPs are 0 to %d", verb, lp, k.names.Len()-1)
	}
}

func (k *Kernel) send(a *Action, departure float64) {
	k.checkSend(a)
	m := k.machine
	if k.observer == nil && m.ProcessorOf(a.LP) == k.origin.Processor {
		k.schedule(departure+a.Value, route(k.origin.LP, a.LP), tag(Message, a.Kind, a.Handle))
		return
	}
	var message heldMessage
	message.Origin, message.Departure, message.Computed, message.Delay, message.Size = k.origin, departure, k.computed, a.Value, a.Size
	message.route, message.tag = route(k.origin.LP, a.LP), tag(remoteMessage, a.Kind, a.Handle)
	transfer := hardware.Message{From: k.origin.Processor, To: m.ProcessorOf(a.LP), Channel: message.route, Departure: departure, Size: a.Size}
	var err error
	switch {
	case !m.Remote(transfer.From, transfer.To):
		message.tag = tag(Message, a.Kind, a.Handle)
		k.deliver(&message, departure)
	case m.HoldsMessages():
		err = k.holdMessage(transfer, message)
	default:
		var arrival float64
		if arrival, err = m.Transfer(transfer, k.origin.Time); err == nil {
			k.deliver(&message, arrival)
		}
	}
	if err != nil {
		fail("it sends to %s, but %v", k.names.Label(a.LP), err)
	}
}

func (k *Kernel) deliver(message *heldMessage, arrival float64) {
	e := k.schedule(arrival+message.Delay, message.route, message.tag)
	if k.observer != nil {
		message.Event = e.event()
		k.observer.Scheduled(message.Scheduling)
	}
}

func (k *Kernel) admits(time float64) bool {
	return time >= k.origin.Time+k.lookahead && time <= math.MaxFloat64 && k.queue.size-k.dead < k.options.Limits.Pending
}

func (k *Kernel) schedule(time float64, route, tag uint64) entry {
	if !k.admits(time) {
		k.checkSchedule(time)
	}
	e := entry{time, k.nextID, route, tag}
	k.nextID++
	k.queue.push(e)
	return e
}

func (k *Kernel) checkSchedule(time float64) {
	switch {
	case !isAmount(time):
		fail("it causes an event beyond the largest time")
	case k.queue.size-k.dead >= k.options.Limits.Pending:
		fail("more than %d events are pending (limits.pending)", k.options.Limits.Pending)
	case k.origin.Number > 0:
		fail("it causes an event after %g, but the model declares a lookahead of %g", time-k.origin.Time, k.lookahead)
	}
}

// control carries out an action that takes effect at once under any discipline.
func (k *Kernel) control(a *Action) {
	switch a.Op {
	case SetTimer:
		k.setTimer(a)
	case CancelTimer:
		if int(a.Handle) < len(k.timers) && k.timers[a.Handle] != 0 {
			k.timers[a.Handle] = 0
			k.bury()
		}
	case Post:
		k.post(*a)
	case Spawn:
		k.spawn(a)
	case Move:
		k.checkLP("moves", a.LP)
		k.checkLP("moves an LP beside", int32(a.Handle))
		if k.origin.Number == 0 {
			fail("it moves an LP before the first event; place it instead")
		}
		k.machine.Move(a.LP, k.machine.ProcessorOf(int32(a.Handle)))
	case Stop:
		if k.stopped = Reason(k.KindName(a.Kind)); k.stopped == NotStopped {
			k.stopped = "stopped"
		}
	case SetWeight:
		k.checkLP("weighs", a.LP)
		if !isAmount(a.Value) || a.Value == 0 {
			fail("it sets a weight of %g; a weight must be finite and above 0", a.Value)
		}
		check(k.machine.SetWeight(a.LP, a.Value, k.now))
	case SetPriority:
		k.checkLP("sets the priority of", a.LP)
		if !isAmount(math.Abs(a.Value)) {
			fail("it sets a priority of %g; a priority must be finite", a.Value)
		}
		k.machine.SetPriority(a.LP, a.Value)
	case Progress:
		k.generation = 0
	default:
		fail("unknown action %d", a.Op)
	}
}

// post sends in another LP's name, past whatever its processor has to do.
func (k *Kernel) post(a Action) {
	from, origin, computed := int32(a.Value), k.origin, k.computed
	k.checkLP("posts from", from)
	k.origin.LP, k.origin.Processor, k.computed, a.Value = from, k.machine.ProcessorOf(from), 0, 0
	k.send(&a, k.now)
	k.origin, k.computed = origin, computed
}

func (k *Kernel) setTimer(a *Action) {
	if !isAmount(a.Value) {
		fail("it sets a timer for %g; a delay must be finite and not negative", a.Value)
	}
	if missing := int(a.Handle) + 1 - len(k.timers); missing > 0 {
		if int(a.Handle) > 2*k.options.Limits.Pending+len(k.actions) {
			fail("it sets a timer with handle %d; handles must be reused, so that they stay small", a.Handle)
		}
		k.timers = append(k.timers, make([]uint64, missing)...)
	}
	if k.timers[a.Handle] != 0 {
		fail("it sets a timer with handle %d, which a pending timer has", a.Handle)
	}
	e := k.schedule(k.now+a.Value, route(k.origin.LP, k.origin.LP), tag(Timer, a.Kind, a.Handle))
	k.timers[a.Handle] = e.id
	if k.observer != nil {
		k.observer.Scheduled(Scheduling{Origin: k.origin, Event: e.event(), Departure: k.now, Delay: a.Value})
	}
}

func (k *Kernel) spawn(a *Action) {
	switch {
	case int(a.LP) != k.names.Len():
		fail("it spawns LP %d, but the next number is %d", a.LP, k.names.Len())
	case k.names.Len() >= k.options.Limits.LPs:
		fail("there are more than %d LPs (limits.lps)", k.options.Limits.LPs)
	}
	k.names.Add(k.KindName(a.Kind), 1)
	check(k.machine.AddLP(""))
}

func (k *Kernel) isDead(e entry) bool { return e.class() == Timer && k.timers[e.handle()] != e.id }

// bury counts a dead entry, and clears the queue of them once they are most of
// it, so that timers set far ahead and cancelled take no lasting memory.
func (k *Kernel) bury() {
	if k.dead++; k.dead < 1<<16 || 2*k.dead < k.queue.size {
		return
	}
	entries := slices.Collect(k.queue.all)
	k.queue = newQueue(k.queue.heapOnly)
	for _, e := range entries {
		if k.isDead(e) {
			k.dead--
		} else {
			k.queue.push(e)
		}
	}
}
