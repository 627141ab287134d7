// Package pdes is the parallel simulator inside the sync plugin. An Application
// says what the entities do. A Protocol decides, for one LP, when the next event
// may be executed, and learns of other LPs through messages alone. History
// (state saving and rollback) and Rounds (GVT) are parts to build protocols from.
//
// Event times are model time. Costs are simulated time at factor 1.
package pdes

import "math"

// Event is an event of the application. Equal values are interchangeable, which
// is how an anti-message finds its event.
type Event struct {
	Time float64
	// Data is the application's own.
	Data int64
	// id derives from the cause's, so it is the same under every partition.
	id uint64
	// depth counts the causes that lead up to the event at this same Time.
	depth  uint32
	Entity int32
}

// Never comes after every event.
var Never = Event{Time: math.Inf(1)}

// beforeAll comes before every event.
var beforeAll = Event{Time: math.Inf(-1)}

// IsNever reports whether e stands for no event.
func (e Event) IsNever() bool { return e.Time > math.MaxFloat64 }

// Before is the one order in which every protocol commits events. At equal times
// it puts causes before their effects, and then the lower Data first.
func (e *Event) Before(other *Event) bool {
	return e.Time < other.Time || e.Time == other.Time && e.winsTie(other)
}

func (e *Event) winsTie(other *Event) bool {
	switch {
	case e.depth != other.depth:
		return e.depth < other.depth
	case e.Data != other.Data:
		return e.Data < other.Data
	case e.id != other.id:
		return e.id < other.id
	}
	return e.Entity < other.Entity
}

// Earlier returns the first of two events.
func Earlier(a, b Event) Event {
	if b.Before(&a) {
		return b
	}
	return a
}

// Output is an event for another LP, with the event that caused it.
type Output struct{ Event, Cause Event }

// mix is the finaliser of SplitMix64, applied to a combination of its arguments.
func mix(a, b uint64) uint64 {
	x := a + (b+1)*0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
