package kernel

import (
	"math"

	"github.com/simsim-go/simsim/hardware"
)

// This file is runEvents for plain hardware that nothing observes, and a property test holds
// the two equal. What it costs is its instructions and above all its calls, round which Go
// saves every register. So the commonest actions are played with hardly a call.

// mayRunPlainly reports whether the next event is one for runPlainly.
func (k *Kernel) mayRunPlainly(h *Horizon) bool {
	_, plain := k.machine.IsPlain()
	return plain && k.observer == nil && h.Preview == nil && k.alarms.isEmpty() && k.queue.HasNextBy(h.Time)
}

// runPlainly handles sorted events up to number last, or until one has an action that may
// change how the next must be handled.
func (k *Kernel) runPlainly(last uint64, until float64) {
	defer k.catchUpOrigin() // for the blame, if a handler panics
	for k.events < last && !k.interrupted.Load() && k.queue.HasNextBy(until) {
		e := k.queue.PopNext()
		if classOf(e) == Timer {
			if k.timers[handleOf(e)] != e.ID {
				k.dead--
				continue
			}
			k.timers[handleOf(e)] = 0
		}
		unpack(e, &k.event)
		k.events++
		k.fingerprint = hashed(k.fingerprint, e, k.kinds.hash(kindOf(e)))
		k.actions = k.actions[:0]
		if e.Time > k.now {
			k.moveTo(e.Time)
		} else {
			k.stayAt(e.ID)
		}
		k.remote = classOf(e) == remoteMessage
		k.model.Handle(&k.event, &k.actions)
		mayGoOn := k.playPlainly()
		if !mayGoOn {
			return
		}
	}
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
	a := &k.actions[last]
	departure := account.Begin(k.now)
	if last == 1 {
		departure = k.workPlainly(processor, departure, k.actions[0].Value)
	}
	target := m.ProcessorOf(a.LP)
	arrival, label := k.plainArrival(a, departure, target != processor)
	e := entry{Time: arrival + a.Value, ID: k.nextID, Route: route(k.event.To, a.LP), Tag: label}
	if e.Time < k.now+k.lookahead || e.Time > math.MaxFloat64 { // one event for another cannot pass limits.pending
		k.noteOrigin()
		k.checkSchedule(e.Time)
	}
	k.nextID++
	if target != processor && arrival > k.now {
		m.Transferred(&hardware.Message{From: processor, To: target, Channel: e.Route, Departure: departure, Size: a.Size}, arrival, k.now)
	} else if target != processor {
		account.Send(a.Size)
	}
	pushed := k.queue.TryPush(e)
	if !pushed {
		k.queue.Push(e)
	}
	return true
}

// workPlainly books a handler's only work, and returns its end.
func (k *Kernel) workPlainly(processor int32, start, work float64) float64 {
	end := k.machine.Run(processor, start, work)
	checkEnd(end, work)
	if end > start {
		k.machine.Finish(processor, k.now, start, end)
	}
	return end
}

func (k *Kernel) plainArrival(a *Action, departure float64, isRemote bool) (arrival float64, label uint64) {
	if latency, _ := k.machine.IsPlain(); isRemote {
		return departure + latency, tag(remoteMessage, a.Kind, a.Handle)
	}
	return departure, tag(Message, a.Kind, a.Handle)
}

// playSeveral is playPlainly for any actions. From the first that is of a rare sort, or
// wrong, it leaves the rest to Interpret.
func (k *Kernel) playSeveral() bool {
	k.noteOrigin()
	m, b, processor := k.machine, &k.booked, k.origin.Processor
	account := m.Account(processor)
	b.begin(account.Begin(k.now))
	for i := range k.actions {
		switch a := &k.actions[i]; {
		case k.isSoundSend(a):
			target, channel := m.ProcessorOf(a.LP), route(k.origin.LP, a.LP)
			arrival, label := k.plainArrival(a, b.busy, target != processor)
			k.schedule(arrival+a.Value, channel, label)
			if target != processor && arrival > k.now {
				m.Transferred(&hardware.Message{From: processor, To: target, Channel: channel, Departure: b.busy, Size: a.Size}, arrival, k.now)
			} else if target != processor {
				account.Send(a.Size)
			}
		case isSoundWork(a):
			b.Compute(a.Value)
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
