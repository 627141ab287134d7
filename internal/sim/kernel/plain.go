package kernel

import (
	"math"

	"github.com/simsim-go/simsim/hardware"
)

// This file is runEvents for simple hardware that nothing observes, and a property test holds
// the two equal. What it costs is its instructions and above all its calls, round which Go
// saves every register. So the commonest actions are played with hardly a call.

// mayRunPlainly reports whether runPlainly may take the events up to a horizon.
func (k *Kernel) mayRunPlainly(h *Horizon) bool {
	return k.machine.IsSimple() && k.observer == nil && h.Preview == nil && k.alarms.isEmpty()
}

// runPlainly handles events up to number last, or until one has an action that may change
// how the next must be handled. It reports whether there was any.
func (k *Kernel) runPlainly(last uint64, until float64) bool {
	defer k.catchUpOrigin() // for the blame, if a handler panics
	before := k.events
	for mayGoOn := true; mayGoOn && k.events < last && !k.interrupted.Load(); {
		var e entry
		switch {
		case k.queue.HasNextBy(until) && !k.isDead(k.queue.Next()):
			e = k.queue.PopNext()
		case k.nextEvent().Time <= until:
			e = k.queue.Pop()
		default:
			return k.events > before
		}
		if classOf(e) == Timer {
			k.timers[handleOf(e)] = 0
		}
		unpack(e, &k.event)
		k.events++
		k.fingerprint = hashed(k.fingerprint, e, k.kinds.hash(kindOf(e)))
		k.actions = k.actions[:0]
		k.remote = classOf(e) == remoteMessage
		if e.Time > k.now {
			k.moveTo(e.Time)
		} else {
			k.stayAt(e.ID)
		}
		// This is k.handle, less its frame.
		k.model.Handle(&k.event, &k.actions)
		for d := &k.deferral; d.resume != nil; d.resume = d.then.Resumed() {
			d.resume()
		}
		mayGoOn = k.playPlainly()
	}
	return k.events > before
}

// catchUpOrigin fills in what runPlainly leaves out while nothing reads it.
func (k *Kernel) catchUpOrigin() {
	if k.origin.Number != k.events {
		k.noteOrigin()
	}
}

// playPlainly plays the handler's actions, and reports whether runPlainly may go on. Most
// handlers send one message, perhaps after some work, which needs neither a loop nor the origin.
func (k *Kernel) playPlainly() bool {
	m := k.machine
	processor := m.ProcessorOf(k.event.To)
	account := m.Account(processor)
	if k.remote {
		account.Receive()
	}
	last := len(k.actions) - 1
	if uint(last) > 1 || !k.isSoundSend(&k.actions[last]) || (last == 1 && !isSoundWork(&k.actions[0])) {
		return k.playSeveral()
	}
	departure := account.Begin(k.now)
	if last == 1 {
		start := departure
		departure = m.Run(processor, start, k.actions[0].Value)
		if departure > math.MaxFloat64 {
			failToEnd(k.actions[0].Value)
		}
		if departure > start {
			m.Finish(processor, k.now, start, departure)
		}
	}
	a := &k.actions[last]
	latency, plain := m.IsPlain()
	target := m.ProcessorOf(a.LP)
	arrival := departure + latency
	e := entry{Time: arrival + a.Value, ID: k.nextID, Route: route(k.event.To, a.LP), Tag: tag(remoteMessage, a.Kind, a.Handle)}
	// This is the commonest case of sendPlainly. One event for another cannot pass limits.pending.
	pushed := plain && target != processor && e.Time >= k.now+k.lookahead && e.Time <= math.MaxFloat64 && k.queue.TryPush(e)
	if !pushed {
		k.sendPlainly(a, processor, departure)
		return true
	}
	k.nextID++
	if arrival > k.now {
		m.Transferred(&hardware.Message{From: processor, To: target, Channel: e.Route, Departure: departure, Size: a.Size}, arrival, k.now)
	} else {
		account.Send(a.Size)
	}
	return true
}

// sendPlainly is send for the present event's LP.
func (k *Kernel) sendPlainly(a *Action, source int32, departure float64) {
	m := k.machine
	target := m.ProcessorOf(a.LP)
	e := entry{Time: departure, ID: k.nextID, Route: route(k.event.To, a.LP), Tag: tag(Message, a.Kind, a.Handle)}
	switch latency, plain := m.IsPlain(); {
	case !plain:
		var err error
		e.Time, err = m.Transfer(hardware.Message{From: source, To: target, Channel: e.Route, Departure: departure, Size: a.Size}, k.now)
		if err != nil {
			k.failToSend(a.LP, err)
		}
		if m.Remote(source, target) {
			e.Tag |= tag(overNetwork, 0, 0)
		}
	case target != source:
		e.Time += latency
		e.Tag |= tag(overNetwork, 0, 0)
		if e.Time > k.now {
			m.Transferred(&hardware.Message{From: source, To: target, Channel: e.Route, Departure: departure, Size: a.Size}, e.Time, k.now)
		} else {
			m.Account(source).Send(a.Size)
		}
	}
	e.Time += a.Value
	if !(e.Time >= k.now+k.lookahead && e.Time <= math.MaxFloat64) || k.pending() >= k.options.Limits.Pending { // it may be NaN
		k.noteOrigin()
		k.checkSchedule(e.Time)
	}
	k.nextID++
	pushed := k.queue.TryPush(e)
	if !pushed {
		k.queue.Push(e)
	}
}

// playSeveral is playPlainly for any actions. From the first that is of a rare sort, or
// wrong, it leaves the rest to Interpret.
func (k *Kernel) playSeveral() bool {
	k.noteOrigin()
	m, b, processor := k.machine, &k.booked, k.origin.Processor
	b.begin(m.Account(processor).Begin(k.now))
	for i := range k.actions {
		switch a := &k.actions[i]; {
		case k.isSoundSend(a):
			k.sendPlainly(a, processor, b.busy)
		case isSoundWork(a):
			b.busy = m.Run(processor, b.busy, a.Value)
			checkEnd(b.busy, a.Value)
		case a.Op == SetTimer && isAmount(a.Value):
			b.SetTimer(a.Value, a.Kind, a.Handle)
		case a.Op == CancelTimer:
			b.CancelTimer(a.Handle)
		default:
			k.Interpret(&k.origin, k.actions[i:], b)
			b.finish()
			return false
		}
	}
	b.finish()
	return true
}

func isSoundWork(a *Action) bool { return a.Op == Compute && a.Value > 0 && a.Value <= math.MaxFloat64 }

// isSoundSend reports whether an action is a Send with nothing wrong.
func (k *Kernel) isSoundSend(a *Action) bool {
	const infinity = 0x7ff << 52 // the bits of what is negative or NaN are larger still
	return a.Op == Send && k.isLP(a.LP) && math.Float64bits(a.Size) < infinity && math.Float64bits(a.Value) < infinity
}
