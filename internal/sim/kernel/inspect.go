package kernel

// Last is the latest event, once there has been one.
func (k *Kernel) Last() Event { return k.event }

// Waiting yields the pending events in no order. It leaves out messages that the
// hardware still holds.
func (k *Kernel) Waiting(yield func(Event) bool) {
	for e := range k.queue.All {
		if !k.isDead(e) && !yield(eventOf(e)) {
			return
		}
	}
}

// InFlight counts the messages between nodes that are booked to leave or on their way.
func (k *Kernel) InFlight() (count uint64) {
	for e := range k.queue.All {
		if classOf(e) == remoteMessage && fateOf(e) != Duplicated {
			count++
		}
	}
	for i := range k.messages.Slots {
		if classOf(entry{Tag: k.messages.Slots[i].tag}) == remoteMessage {
			count++
		}
	}
	return count
}

// WorkGiven sums the work of all handlers that an observer has seen, and the part of it
// that no processor has: what held jobs have not passed on yet, and what was withdrawn or lost.
func (k *Kernel) WorkGiven() (given, held float64) {
	for _, job := range k.held.jobs.Slots {
		for _, s := range job.steps[min(job.next+1, len(job.steps)):] {
			held += max(s.work, 0)
		}
	}
	return k.given, held + k.dropped
}
