package kernel

import (
	"math"
	"slices"

	"github.com/simsim-go/simsim/internal/base/heap"
)

// alarms holds the time at which each resource of the hardware is next due. These
// change with almost every job, so they have a heap of their own. An alarm that is put
// off keeps its item, which moves only when it comes to the top.
type alarms struct {
	heap      heap.Heap[int32] // of resources; the top item is always up to date
	resources []alarm          // from the network on, which is resource -1
}

// alarm is when a resource is due, and where its item stands in the heap.
type alarm struct{ due, queued moment }

// moment is a place in the order of events. The ID 0 stands for never.
type moment struct {
	time float64
	id   uint64
}

func (a *alarms) of(resource int32) *alarm { return &a.resources[resource+1] }

func (a *alarms) isEmpty() bool { return len(a.heap) == 0 }

// first returns the earliest alarm, as an entry to compare events with.
func (a *alarms) first() (resource int32, due entry) {
	top := &a.heap[0]
	return top.Value, entry{Time: top.Key, ID: top.Age}
}

// set moves a resource's alarm, and removes it for +Inf. A new time takes a new ID.
func (a *alarms) set(resource int32, at float64, id uint64) {
	if missing := int(resource) + 2 - len(a.resources); missing > 0 {
		a.resources = append(a.resources, make([]alarm, missing)...)
	}
	own := a.of(resource)
	switch {
	case at > math.MaxFloat64:
		own.due = moment{}
	case own.due.id != 0 && own.due.time == at:
		return
	case len(a.heap) == 1 && a.heap[0].Age == own.queued.id: // it is alone, and needs no order
		own.due = moment{at, id}
		own.queued = moment{at, id}
		a.heap[0].Key, a.heap[0].Age = at, id
		return
	case own.queued.id != 0 && own.queued.time <= at:
		own.due = moment{at, id}
	default:
		own.due = moment{at, id}
		own.queued = own.due
		a.heap.Push(at, id, resource)
	}
	a.updateTop()
	if len(a.heap) > 64+2*len(a.resources) {
		a.heap = slices.DeleteFunc(a.heap, a.isReplaced)
		a.heap.Reorder()
	}
}

func (a *alarms) isReplaced(item heap.Item[int32]) bool {
	return item.Age != a.of(item.Value).queued.id
}

func (a *alarms) updateTop() {
	for len(a.heap) > 0 {
		top := &a.heap[0]
		own := a.of(top.Value)
		switch {
		case top.Age == own.due.id:
			return
		case a.isReplaced(*top):
			a.heap.Pop()
		case own.due.id == 0:
			own.queued = moment{}
			a.heap.Pop()
		default:
			own.queued = own.due
			top.Key, top.Age = own.due.time, own.due.id
			a.heap.Sink(0)
		}
	}
}
