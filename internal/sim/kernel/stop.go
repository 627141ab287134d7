package kernel

import "math"

// Reason is why a run has ended: one of these, or a model's own.
type Reason string

// The first three end a run.
const (
	Drained    Reason = "drained"
	TimeUp     Reason = "time"
	EventsUp   Reason = "events"
	NotStopped Reason = ""
)

// rounding is the share by which a time may miss a bound and still count as on it,
// since ten times 0.1 is not 1. It covers the error of some ten thousand additions.
const rounding = 1e-12

// roundedUp is the latest time that counts as no later than t. A clock that counts
// whole units is exact, so the margin stays below one.
func roundedUp(t float64) float64 { return t + min(float64(t*rounding), 0.25) }

// roundedDown is the earliest time that counts as no earlier than t.
func roundedDown(t float64) float64 { return t * (1 - rounding) }

// Stopped returns why the run has ended, if it has.
func (k *Kernel) Stopped() Reason {
	if k.stopped != NotStopped {
		return k.stopped
	}
	return k.ending()
}

// ending is Stopped without the model's own reason, which may be spelt like any of
// the kernel's. Work that is booked counts as something left to do, as it does on a
// processor that holds its jobs.
func (k *Kernel) ending() Reason {
	if k.stopped != NotStopped || !k.started || k.failure != nil {
		return NotStopped
	}
	next := k.NextTime()
	onlyWork := math.IsInf(next, 1)
	if onlyWork {
		next = k.machine.Idle()
	}
	stop := k.options.Stop
	switch {
	case onlyWork && next <= k.now:
		return Drained
	case stop.Events != nil && k.events >= *stop.Events:
		return EventsUp
	case onlyWork && k.reached > k.now && next > roundedUp(k.reached) && !k.isStopTime(k.reached):
		return NotStopped // a pause within the last work
	case stop.Time != nil && next > roundedUp(*stop.Time):
		return TimeUp
	case onlyWork:
		return Drained
	}
	return NotStopped
}

func (k *Kernel) isStopTime(t float64) bool {
	return k.options.Stop.Time != nil && t >= *k.options.Stop.Time
}

// NextTime is when an event or the hardware is next due; +Inf if never.
func (k *Kernel) NextTime() float64 {
	e := k.nextEvent()
	due, _ := k.hardwareBefore(e)
	return min(due, e.Time)
}

// HasDrained reports whether the run has ended with nothing left to do.
func (k *Kernel) HasDrained() bool { return k.ending() == Drained }

// Span returns the time up to which all events are handled, and the makespan: the time
// up to which all accounts go. They differ only in a run that has drained, whose last
// work may outlast its last event. Any other run is cut off where it stands.
func (k *Kernel) Span() (handled, makespan float64) {
	switch k.ending() {
	case Drained:
		return k.now, max(k.now, k.machine.Idle())
	case TimeUp:
		return *k.options.Stop.Time, *k.options.Stop.Time
	}
	return max(k.now, k.reached), max(k.now, k.reached)
}

// Makespan is the second result of Span.
func (k *Kernel) Makespan() float64 {
	_, makespan := k.Span()
	return makespan
}
