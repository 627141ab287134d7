package pdes

import "slices"

// heap is a binary heap of events, each with a note of type T.
type heap[T any] []noted[T]

type noted[T any] struct {
	note T
	Event
}

func (h *heap[T]) push(e Event, note T) {
	*h = append(*h, noted[T]{})
	h.raise(len(*h)-1, &noted[T]{note, e})
}

func (h heap[T]) raise(hole int, item *noted[T]) {
	for hole > 0 {
		parent := (hole - 1) / 2
		if !item.Before(&h[parent].Event) {
			break
		}
		h[hole], hole = h[parent], parent
	}
	h[hole] = *item
}

// drop removes the first event. It sinks the hole to a leaf, where the last item
// most likely belongs.
func (h *heap[T]) drop() {
	last := len(*h) - 1
	item, items := (*h)[last], (*h)[:last]
	*h = items
	if last == 0 {
		return
	}
	hole := 0
	for child := 1; child < last; child = 2*hole + 1 {
		if child+1 < last {
			left, right := &items[child], &items[child+1]
			step := 0
			if right.Time < left.Time { // compiles without a branch
				step = 1
			}
			if right.Time == left.Time && right.winsTie(&left.Event) {
				step = 1
			}
			child += step
		}
		items[hole], hole = items[child], child
	}
	items.raise(hole, &item)
}

type bare = struct{}

// queue is an LP's pending events. The first of events is never a cancelled one.
type queue struct {
	events agenda[bare]
	// cancelled events stay in events until they come first.
	cancelled heap[bare]
	// orphans are anti-messages that have overtaken their events.
	orphans []Event
}

func (q *queue) isEmpty() bool { return len(q.events.near) == 0 }

func (q *queue) first() *Event {
	if q.isEmpty() {
		return &Never
	}
	return &q.events.near[0].Event
}

func (q *queue) push(e Event) { q.events.push(e, bare{}) }

func (q *queue) pop() Event {
	e := q.events.near[0].Event
	q.events.drop()
	if len(q.cancelled) > 0 {
		q.annihilate()
	}
	return e
}

func (q *queue) cancel(e Event) {
	q.cancelled.push(e, bare{})
	q.annihilate()
}

func (q *queue) annihilate() {
	for len(q.cancelled) > 0 {
		switch anti, first := &q.cancelled[0].Event, q.first(); {
		case first.Before(anti):
			return
		case *first == *anti:
			q.events.drop()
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
