package kernel

import (
	"math"
	"slices"
)

// alarms holds the time at which each resource of the hardware is next due. These
// change with almost every job, so they are moved within a heap of their own
// rather than cancelled in the event queue. A resource is an entry's target.
type alarms struct {
	heap  []entry
	index []int32 // plus 1, by resource plus 1; the network is resource -1
}

// set moves a resource's alarm, and removes it for +Inf. A new time takes a new ID.
func (a *alarms) set(resource int32, at float64, id uint64) {
	if missing := int(resource) + 2 - len(a.index); missing > 0 {
		a.index = slices.Grow(a.index, missing)[:resource+2]
	}
	i, e := int(a.index[resource+1])-1, entry{time: at, id: id, route: route(0, resource)}
	switch never := math.IsInf(at, 1); {
	case i < 0 && never, i >= 0 && a.heap[i].time == at:
	case i < 0:
		a.heap = append(a.heap, e)
		a.place(len(a.heap)-1, e)
	case never:
		last := len(a.heap) - 1
		if e, a.heap, a.index[resource+1] = a.heap[last], a.heap[:last], 0; i < last {
			a.place(i, e)
		}
	default:
		a.place(i, e)
	}
}

// place puts e into the hole at i, and lets it rise or sink.
func (a *alarms) place(i int, e entry) {
	for ; i > 0 && e.before(a.heap[(i-1)/2]); i = (i - 1) / 2 {
		a.put(i, a.heap[(i-1)/2])
	}
	for child := 2*i + 1; child < len(a.heap); child = 2*i + 1 {
		if child+1 < len(a.heap) && a.heap[child+1].before(a.heap[child]) {
			child++
		}
		if !a.heap[child].before(e) {
			break
		}
		a.put(i, a.heap[child])
		i = child
	}
	a.put(i, e)
}

func (a *alarms) put(i int, e entry) { a.heap[i], a.index[e.to()+1] = e, int32(i+1) }
