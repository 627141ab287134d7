package kernel

import (
	"math"

	"github.com/simsim-go/simsim/hardware"
)

// heldMessage is a message whose arrival the network does not know yet.
type heldMessage struct {
	Scheduling
	route, tag uint64
	// cutAt, amid faults, is the time from which it is lost if it has not arrived.
	cutAt float64
}

// send hands the network a message of the present origin, which leaves at departure.
func (k *Kernel) send(m *Outgoing, departure, now float64) {
	class := Message
	if m.Remote {
		class = remoteMessage
	}
	channel, label := route(m.From, m.To), tag(class, m.Kind, m.Handle)
	var transfer hardware.Message // a literal would be copied, by reads that wait for its writes
	transfer.From, transfer.To, transfer.Channel = m.Source, m.Target, channel
	transfer.Departure, transfer.Size = departure, m.Size
	var err error
	switch {
	case k.faults != nil:
		err = k.sendAmidFaults(m, transfer, label, now)
	case k.machine.MustHold(&transfer, now):
		err = k.hold(transfer, heldMessage{Scheduling: k.scheduling(m, departure), route: channel, tag: label})
	default:
		var arrival float64
		arrival, err = k.machine.Transfer(transfer, now)
		if err == nil && k.observer == nil {
			k.schedule(arrival+m.Delay, channel, label)
		} else if err == nil {
			k.deliver(&heldMessage{Scheduling: k.scheduling(m, departure), route: channel, tag: label}, arrival)
		}
	}
	if err != nil {
		k.failToSend(m.To, err)
	}
}

func (k *Kernel) failToSend(to int32, cause error) {
	fail("it sends to %s, but %v", k.names.Label(to), cause)
}

func (k *Kernel) scheduling(m *Outgoing, departure float64) Scheduling {
	return Scheduling{Origin: k.origin, Departure: departure, Computed: k.computed, Delay: m.Delay, Size: m.Size}
}

func (k *Kernel) hold(transfer hardware.Message, held heldMessage) error {
	id := k.messages.Take()
	if k.messages.Len() > k.options.Limits.Pending {
		fail("more than %d messages are in the network (limits.pending)", k.options.Limits.Pending)
	}
	k.messages.Slots[id] = held
	return k.machine.Hold(id, transfer)
}

func (k *Kernel) deliver(message *heldMessage, arrival float64) {
	if k.faults != nil {
		k.meetFate(message, arrival)
	}
	k.scheduleMessage(message, arrival)
}

func (k *Kernel) scheduleMessage(message *heldMessage, arrival float64) {
	e := k.schedule(arrival+message.Delay, message.route, message.tag)
	if k.observer != nil {
		message.Event = eventOf(e)
		k.observer.Scheduled(message.Scheduling)
	}
}

// pending counts the events to come, with those that are out in a batch.
func (k *Kernel) pending() int { return k.queue.Len() + k.batch.waiting - k.dead }

// earliest is the first time at which an event at t may cause another.
func (k *Kernel) earliest(t float64) float64 { return max(t, roundedDown(t+k.lookahead)) }

// admits is a quick test that an event may be scheduled. Only checkSchedule refuses one.
func (k *Kernel) admits(time float64) bool {
	return time >= k.origin.Time+k.lookahead && time <= math.MaxFloat64 && k.pending() < k.options.Limits.Pending
}

func (k *Kernel) checkSchedule(time float64) {
	switch {
	case !isAmount(time):
		fail("it causes an event beyond the largest time")
	case k.pending() >= k.options.Limits.Pending:
		fail("more than %d events are pending (limits.pending)", k.options.Limits.Pending)
	case k.origin.Number > 0 && time < k.earliest(k.origin.Time):
		fail("it causes an event after %g, but the model declares a lookahead of %g", time-k.origin.Time, k.lookahead)
	}
}

func (k *Kernel) schedule(time float64, route, tag uint64) entry {
	if !k.admits(time) {
		k.checkSchedule(time)
	}
	e := entry{Time: time, ID: k.nextID, Route: route, Tag: tag}
	k.nextID++
	pushed := k.queue.TryPush(e)
	if !pushed {
		k.queue.Push(e)
	}
	return e
}

func (s simulated) SetTimer(delay float64, kind uint16, handle uint32) {
	if missing := int(handle) + 1 - len(s.timers); missing > 0 {
		if int(handle) > 2*s.options.Limits.Pending+len(s.actions) {
			fail("it sets a timer with handle %d; handles must be reused, so that they stay small", handle)
		}
		s.timers = append(s.timers, make([]uint64, missing)...)
	}
	if s.timers[handle] != 0 {
		fail("it sets a timer with handle %d, which a pending timer has", handle)
	}
	e := s.schedule(s.now+delay, route(s.origin.LP, s.origin.LP), tag(Timer, kind, handle))
	s.timers[handle] = e.ID
	if s.faults != nil {
		s.noteTimer(e)
	}
	if s.observer != nil {
		s.observer.Scheduled(Scheduling{Origin: s.origin, Event: eventOf(e), Departure: s.now, Delay: delay})
	}
}

// CancelTimer leaves the timer's entry in the queue, as a dead one.
func (s simulated) CancelTimer(handle uint32) {
	if int(handle) >= len(s.timers) || s.timers[handle] == 0 {
		return
	}
	s.timers[handle] = 0
	s.dead++
	s.compactIfWorthwhile()
}

func (k *Kernel) isDead(e entry) bool { return classOf(e) == Timer && k.timers[handleOf(e)] != e.ID }

// compactIfWorthwhile clears the queue of dead entries, so that timers set far ahead and
// cancelled take no lasting memory.
func (k *Kernel) compactIfWorthwhile() {
	if k.dead < 1<<16 || 2*k.dead < k.queue.Len() {
		return
	}
	before := k.queue.Len()
	k.queue.DeleteFunc(k.isDead)
	k.dead -= before - k.queue.Len()
}
