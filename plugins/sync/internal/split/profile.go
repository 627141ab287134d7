package split

import (
	"iter"

	"github.com/simsim-go/simsim/plugins/sync/internal/partition"
	"github.com/simsim-go/simsim/plugins/sync/pdes"
)

const (
	// The sample is at most so many stretches of consecutive events, spread over the run.
	stretchEvents, maxStretches = 1 << 15, 16
	// syntheticEvents is how much of an application with no Links stands for all of it.
	syntheticEvents = 1 << 21
)

// profile is what a sequential run shows of the work and the traffic.
type profile struct {
	// graph weighs each entity by its work, and each pair by the events between them.
	graph *partition.Graph
	// events counts each entity's, and work is the cost of all.
	events []float64
	count  int
	work   float64
	// span is the model time from the first event to the last.
	span      float64
	stretches [][]sampled
}

type sampled struct {
	time   float64
	cost   float32
	entity int32
}

func newProfile(shape pdes.Shape, run iter.Seq[pdes.Executed]) *profile {
	p := &profile{events: make([]float64, shape.Entities)}
	work := make([]float64, shape.Entities)
	var edges []partition.Edge
	edgeAt := map[[2]int32]int{}
	count := func(a, b int32, events float64) {
		pair := [2]int32{min(a, b), max(a, b)}
		at, known := edgeAt[pair]
		if !known {
			at, edgeAt[pair] = len(edges), len(edges)
			edges = append(edges, partition.Edge{A: a, B: b})
		}
		edges[at].Weight += events
	}
	// An idle link that is cut still makes two LPs neighbours.
	const idleLink = 1.0 / 16
	for _, link := range shape.Links {
		count(link.From, link.To, idleLink)
	}
	stride := 1
	for e := range run {
		if stretch := p.count / stretchEvents; stretch%stride == 0 {
			stride = p.sample(e, stride)
		}
		for _, effect := range e.Created {
			if effect.Entity != e.Entity {
				count(e.Entity, effect.Entity, 1)
			}
		}
		work[e.Entity] += e.Cost
		p.events[e.Entity]++
		p.work += e.Cost
		p.span = e.Time - p.stretches[0][0].time
		p.count++
		if shape.Links == nil && p.count >= max(syntheticEvents, 4*shape.Entities) {
			break
		}
	}
	if p.work == 0 {
		work = p.events
	}
	p.graph = partition.NewGraph(work, edges)
	return p
}

// sample keeps an event. When the sample is full it drops every second stretch,
// and returns a doubled stride.
func (p *profile) sample(e pdes.Executed, stride int) int {
	if p.count%stretchEvents == 0 {
		if len(p.stretches) == maxStretches {
			for i := range maxStretches / 2 {
				p.stretches[i] = p.stretches[2*i]
			}
			p.stretches, stride = p.stretches[:maxStretches/2], 2*stride
		}
		p.stretches = append(p.stretches, nil)
	}
	last := &p.stretches[len(p.stretches)-1]
	*last = append(*last, sampled{e.Time, float32(min(e.Cost, 1e30)), e.Entity})
	return stride
}
