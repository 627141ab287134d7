// Package balance decides where the models of a PDEVS tree should run: Ewald's
// algorithm (5.4) in its three versions, and one that replays recorded steps.
package balance

import (
	"math/bits"

	"github.com/simsim-go/simsim/plugins/pdevs/internal/tree"
)

// Balancer moves models between LPs, between two steps.
type Balancer interface {
	// Next is called at the start and after each Place.
	Next() Request
	// Place changes the LP of each model that should move. The top stays on LP 0.
	Place(s *Survey, placement []int32)
}

// Request says when lb-messages should next go round, and what they bring. Their
// size, and so their cost, follows from it.
type Request struct {
	// Steps is the number of steps until then, at least 1.
	Steps int
	// Matrices asks for Survey's Activity and Together, over all those steps.
	Matrices bool
	// Traced asks for that many of the last steps in Survey's Steps.
	Traced int
}

// Survey is what one round of lb-messages has brought to the root. Models are
// numbered from the top, 0, with each parent before its children.
type Survey struct {
	// Steps holds the records of each traced step, parents before their children.
	// A balancer may keep them.
	Steps [][]Record
	// Ran is the simulated time that all steps since the last survey took, and
	// Took that of the lb-messages.
	Ran, Took float64
	// MigrationCost is the time to move one model.
	MigrationCost float64
	// Hosts describes each LP.
	Hosts []Host

	tree     *tree.Tree
	activity []activity
	// earlier has each model's words before its latest. It is nil while the intervals fit in one.
	earlier [][]word
}

// Record is a model's part in one step.
type Record struct {
	Model int32
	// Imminent tells that it got a *-message, and sent a y-message of Output bytes.
	Imminent bool
	Output   float32
	// Input is the size of its x-message, and Work that of an atomic model's transition.
	Input, Work float32
}

// Host is what an LP knows of its hardware.
type Host struct {
	// Processor is the same for LPs that share one.
	Processor int
	// Factor is the time for one unit of work.
	Factor float64
	// Links lead to the first LPs, at most MaxLinks of them.
	Links []Link
}

// MaxLinks bounds the links that an LP measures, so that there is no table of all pairs.
const MaxLinks = 32

// Link is the cost of a message. Startup is infinite where there is no route.
type Link struct{ Startup, PerByte float64 }

// Time is how long a message of that size takes.
func (l Link) Time(size float64) float64 { return l.Startup + float64(l.PerByte*size) }

// Link returns the link between two LPs. Where neither has measured it, the
// sender's link to LP 0 stands in.
func (s *Survey) Link(from, to int32) Link {
	switch {
	case from == to:
		return Link{}
	case to < MaxLinks:
		return s.Hosts[from].Links[to]
	case from < MaxLinks:
		return s.Hosts[to].Links[from]
	}
	return s.Hosts[from].Links[0]
}

// Children lists the models within a model; none if it is atomic.
func (s *Survey) Children(model int32) []int32 { return s.tree.Children[model] }

// Parent returns the coupled model around a model; -1 for the top.
func (s *Survey) Parent(model int32) int32 { return s.tree.Parent[model] }

// Activity returns the number of steps in which a model took part, and the time
// that the transitions within it took, on whatever processors they ran.
func (s *Survey) Activity(model int32) (steps int, time float64) {
	return s.activity[model].count, s.activity[model].time
}

// Together is an entry of a parallelism matrix: the number of steps in which two
// children of one coupled model both took part.
func (s *Survey) Together(a, b int32) int {
	x, y := s.activity[a].latest, s.activity[b].latest
	if s.earlier == nil {
		return bits.OnesCount64(x.bits & y.bits)
	}
	// From the latest words back.
	var count int
	for xs, ys := s.earlier[a], s.earlier[b]; x.bits != 0 && y.bits != 0; {
		if x.index == y.index {
			count += bits.OnesCount64(x.bits & y.bits)
		}
		if x.index >= y.index {
			x, xs = lastOf(xs)
		} else {
			y, ys = lastOf(ys)
		}
	}
	return count
}

// lastOf splits off a list's last word, which is empty if there is none.
func lastOf(words []word) (word, []word) {
	if last := len(words) - 1; last >= 0 {
		return words[last], words[:last]
	}
	return word{}, nil
}

// activity stands for a row of a parallelism matrix. A sparse set of steps costs
// one update a step, where the matrix would cost one for each active sibling.
type activity struct {
	count  int
	time   float64
	latest word
}

// word holds steps 64×index to 64×index+63.
type word struct {
	index int
	bits  uint64
}
