package pdesmas

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/simsim-go/simsim/plugins/pdesmas/internal/space"
)

// Value is the value of a shared state variable (SSV): X and Y. A type of one
// dimension leaves Y at 0.
//
// Its definition, and those that it names:
//
//	type space.Point struct {
//		X float64
//		Y float64
//	}
type Value = space.Point

// Variable is an SSV at the start of a run.
type Variable struct {
	// Type is an index into the application's Types.
	Type  int
	Value Value
}

// Match is an SSV in the answer to a query.
type Match struct {
	ID    int
	Value Value
}

// Application is a model of agents and their shared state. In each step of model
// time every agent senses, and then acts on the answers. Its writes are seen from
// the next step on; of two in one step, that of the higher agent wins.
//
// S is an agent's private state. It is saved by assignment, so nothing that it
// points to may change. A step may run several times, on answers that are later
// found wrong, so Sense and Act must change nothing but the state, and draw only
// from the Rand that they are given.
type Application[S any] struct {
	// Types names the types of SSV.
	Types []string
	// Variables are the SSVs, each with its index as its id.
	Variables []Variable
	// Start gives an agent's first state. If nil, that is the zero value.
	Start func(agent int) S
	// Sense asks the queries of a step.
	Sense func(s *Sensor, state *S)
	// Act gets one answer for each query, in order, with its matches by rising id.
	// They do not outlive the call.
	Act func(a *Actor, state *S, answers [][]Match)
	// Commit, if not nil, is where a model collects its results. It gets the state
	// after each step once, when no rollback can reach that step any more. An agent's
	// steps come in order.
	Commit func(agent, step int, state S)
}

// turn is what a Sensor and an Actor have in common.
type turn struct {
	// Agent counts from 0.
	Agent int
	// Step is the model time, from 0.
	Step int
	// Rand is the agent's random stream, which a rollback rewinds.
	Rand *rand.Rand

	types, variables int
	// misuse is the first call that made no sense.
	misuse error
}

func (t *turn) failf(format string, args ...any) {
	if t.misuse == nil {
		t.misuse = fmt.Errorf(format, args...)
	}
}

func (t *turn) checkID(id int) {
	if id < 0 || id >= t.variables {
		t.failf("there is no SSV %d; the ids are 0 to %d", id, t.variables-1)
	}
}

// Sensor takes an agent's queries. It has the fields Agent, Step and Rand.
type Sensor struct {
	turn
	queries []query
}

type query struct {
	isRange bool
	id, typ int
	within  space.Box
}

// Read asks for an SSV by id. The answer has one match.
func (s *Sensor) Read(id int) {
	s.checkID(id)
	s.queries = append(s.queries, query{id: id})
}

// Range asks for the SSVs of a type from low to high in X and in Y, edges included.
func (s *Sensor) Range(typ int, low, high Value) {
	if typ < 0 || typ >= s.types {
		s.failf("there is no type %d; the types are 0 to %d", typ, s.types-1)
	}
	if !isFinite(low) || !isFinite(high) || low.X > high.X || low.Y > high.Y {
		s.failf("the range from %v to %v is not finite and rising", low, high)
	}
	s.queries = append(s.queries, query{isRange: true, typ: typ, within: space.Box{Low: low, High: high}})
}

// Around is Range for the square that reaches radius from centre on each side.
func (s *Sensor) Around(typ int, centre Value, radius float64) {
	s.Range(typ, Value{X: centre.X - radius, Y: centre.Y - radius}, Value{X: centre.X + radius, Y: centre.Y + radius})
}

// Actor takes an agent's actions. It has the fields Agent, Step and Rand.
type Actor struct {
	turn
	writes []Match
	work   float64
}

// Write sets an SSV, for every read of a later step.
func (a *Actor) Write(id int, value Value) {
	a.checkID(id)
	if !isFinite(value) {
		a.failf("the value %v for SSV %d is not finite", value, id)
	}
	a.writes = append(a.writes, Match{id, canonical(value)})
}

// Think adds work to this step, beyond the config's think.
func (a *Actor) Think(work float64) {
	if !(work >= 0) {
		a.failf("it cannot think for %v", work)
	}
	a.work += work
}

func isFinite(v Value) bool {
	return math.Abs(v.X) <= math.MaxFloat64 && math.Abs(v.Y) <= math.MaxFloat64
}

// canonical turns -0 into 0, so that values that compare equal are the same.
func canonical(v Value) Value { return Value{X: v.X + 0, Y: v.Y + 0} }
