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
