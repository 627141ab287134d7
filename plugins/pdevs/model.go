// Package pdevs simulates the abstract PDEVS simulator of JAMES II: a tree of
// coordinators and simulators, spread over LPs, that exchange i, *, y, x and done
// messages (Ewald 2.3.1).
//
// To predict the run time of a model of your own, embed Options in your plugin's
// parameters, build a Model of Atomics, and pass both to Simulate.
package pdevs

import "fmt"

// ID is the number of an atomic or coupled model.
type ID int32

const (
	// Top is the topmost coupled model.
	Top ID = 0
	// Outside is the sender of a Model's inputs, and takes its outputs.
	Outside ID = -1
)

// Event is a value on its way. There are no ports: an event names its receiver,
// and one for a coupled model goes to every atomic model within it.
type Event[V any] struct {
	From, To ID
	// Size, in bytes, adds to each y- and x-message that carries the event.
	Size  float64
	Value V
}

// Atomic is an atomic model whose events carry values of type V. Each transition
// returns its cost, as work for the processor.
type Atomic[V any] interface {
	TimeAdvance() Time
	// Output appends events to out, and need not set their From. It is called once
	// before each internal or confluent transition, and must not keep the slice.
	Output(out []Event[V]) []Event[V]
	Internal() (cost float64)
	// External gets its events in order of their senders. It must not keep the slice.
	External(elapsed Time, in []Event[V]) (cost float64)
}

// Confluent is an Atomic with a confluent transition of its own. Any other makes
// its internal transition and then its external one.
type Confluent[V any] interface {
	Confluent(in []Event[V]) (cost float64)
}

// Grouped is an Atomic that belongs to a group, which the debugger shows.
type Grouped interface {
	Group() int
}

// Model is a tree of coupled and atomic models. The zero value holds only Top.
type Model[V any] struct {
	parents  []int32 // of the models after Top
	atomics  []Atomic[V]
	inputs   []Event[V]
	balancer Balancer
	// takesDoubles says that the atomic models count time as the simulator does.
	takesDoubles bool
}

// AddCoupled adds a coupled model within another.
func (m *Model[V]) AddCoupled(parent ID) ID { return m.add(parent, nil) }

// AddAtomic adds an atomic model within a coupled one. IDs follow the order of adding.
func (m *Model[V]) AddAtomic(parent ID, atomic Atomic[V]) ID { return m.add(parent, atomic) }

func (m *Model[V]) add(parent ID, atomic Atomic[V]) ID {
	if parent < Top || int(parent) > len(m.parents) || m.atomic(parent) != nil {
		panic(fmt.Sprintf("pdevs: model %d is not a coupled model", parent))
	}
	m.parents, m.atomics = append(m.parents, int32(parent)), append(m.atomics, atomic)
	return ID(len(m.parents))
}

// atomic is nil for a coupled model.
func (m *Model[V]) atomic(id ID) Atomic[V] {
	if id == Top {
		return nil
	}
	return m.atomics[id-1]
}

// Input gives the model an event from Outside at model time 0.
func (m *Model[V]) Input(to ID, size float64, value V) {
	m.inputs = append(m.inputs, Event[V]{Outside, to, size, value})
}
