package pdes

import (
	"math/bits"
	"slices"
)

// The sizes of a queue's ring are powers of two between these.
const leastRing, mostRing = 4, 64

// queue is an LP's pending events. Its first is never a cancelled one.
//
// The earliest are sorted in a ring, which holds all those of a small LP. A new event mostly
// belongs near the ring's end and an undone one at its front, so few have to move.
type queue struct {
	ring        []Event
	head, count int32
	// rest, if not nil, has those that the ring had no room for. None is before the ring's
	// last, and the ring is empty only if rest is too.
	rest *calendar[bare]
	// cancelled has the anti-messages whose events were not in the ring, until they come first.
	cancelled heap[bare]
	// orphans are anti-messages that have overtaken their events.
	orphans []Event
}

// ringSize leaves some room to grow.
func ringSize(events int) int {
	return min(max(1<<bits.Len(uint(events+events/4)), leastRing), mostRing)
}

func (q *queue) isEmpty() bool { return q.count == 0 }

func (q *queue) hasRest() bool { return q.rest != nil && !q.rest.isEmpty() }

// at is the place of the ring's i-th event.
func (q *queue) at(i int32) *Event { return &q.ring[int(q.head+i)&(len(q.ring)-1)] }

// first lasts until the queue changes.
func (q *queue) first() *Event {
	if q.isEmpty() {
		return &Never
	}
	return &q.ring[q.head]
}

func (q *queue) push(e *Event) {
	if q.hasRest() && !e.Before(&q.rest.first().Event) {
		q.rest.push(e, bare{})
		return
	}
	if int(q.count) == len(q.ring) {
		q.makeRoom()
		q.push(e)
		return
	}
	ring, mask := q.ring, len(q.ring)-1
	hole := int(q.head+q.count) & mask
	q.count++
	if q.count == 1 || e.Before(&ring[q.head]) {
		q.head = (q.head - 1) & int32(mask)
		ring[q.head] = *e
		return
	}
	for before := (hole - 1) & mask; e.Before(&ring[before]); before = (hole - 1) & mask {
		ring[hole], hole = ring[before], before
	}
	ring[hole] = *e
}

// makeRoom enlarges a full ring, or moves its last event to the rest.
func (q *queue) makeRoom() {
	if len(q.ring) < mostRing {
		ring := make([]Event, ringSize(len(q.ring)))
		for i := range q.count {
			ring[i] = *q.at(i)
		}
		q.ring, q.head = ring, 0
		return
	}
	if q.rest == nil {
		q.rest = new(calendar[bare])
	}
	q.count--
	q.rest.push(q.at(q.count), bare{})
}

// drop removes the first event.
func (q *queue) drop() {
	q.dropFirst()
	if len(q.cancelled) > 0 {
		q.annihilate()
	}
}

func (q *queue) dropFirst() {
	if q.count == 1 && q.hasRest() {
		q.ring[q.head] = q.rest.first().Event
		q.rest.drop()
		return
	}
	q.head = (q.head + 1) & int32(len(q.ring)-1)
	q.count--
}

// cancel takes an anti-message.
func (q *queue) cancel(e *Event) {
	i := q.count - 1
	for i > 0 && q.at(i).Time > e.Time {
		i--
	}
	for ; i > 0 && q.at(i).Time == e.Time; i-- {
		if *q.at(i) == *e {
			q.remove(i)
			return
		}
	}
	q.cancelled.push(&noted[bare]{Event: *e})
	q.annihilate()
}

// remove takes an event other than the first out of the ring.
func (q *queue) remove(i int32) {
	q.count--
	for ; i < q.count; i++ {
		*q.at(i) = *q.at(i + 1)
	}
}

func (q *queue) annihilate() {
	for len(q.cancelled) > 0 {
		switch anti, first := &q.cancelled[0].Event, q.first(); {
		case first.Before(anti):
			return
		case *first == *anti && !q.isEmpty():
			q.dropFirst()
		default:
			q.orphans = append(q.orphans, *anti)
		}
		q.cancelled.drop()
	}
}

// adopt reports whether an anti-message was waiting for e, and drops it.
func (q *queue) adopt(e Event) bool {
	at := slices.Index(q.orphans, e)
	if at >= 0 {
		q.orphans = slices.Delete(q.orphans, at, at+1)
	}
	return at >= 0
}
