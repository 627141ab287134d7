package pdes

import (
	"math"
	"slices"
)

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
	events heap[bare]
	// cancelled events stay in events until they come first.
	cancelled heap[bare]
	// orphans are anti-messages that have overtaken their events.
	orphans []Event
}

func (q *queue) first() *Event {
	if len(q.events) == 0 {
		return &Never
	}
	return &q.events[0].Event
}

func (q *queue) push(e Event) { q.events.push(e, bare{}) }

func (q *queue) pop() Event {
	e := q.events[0].Event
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

// agenda is a queue for very many events. Only those up to a limit are kept in
// order, so that the heap stays in the cache.
type agenda[T any] struct {
	near  heap[T]
	far   []noted[T]
	limit float64
}

func (a *agenda[T]) push(e Event, note T) {
	if e.Time <= a.limit {
		a.near.push(e, note)
	} else {
		a.far = append(a.far, noted[T]{note, e})
	}
}

func (a *agenda[T]) pop() (first noted[T], ok bool) {
	if len(a.near) == 0 {
		if len(a.far) == 0 {
			return first, false
		}
		a.refill()
	}
	first = a.near[0]
	a.near.drop()
	return first, true
}

// refill moves the limit past about a sixteenth of the far events, or past all
// of a few.
func (a *agenda[T]) refill() {
	const share = 16
	var sample [8 * share]float64
	a.limit = math.Inf(1)
	if len(a.far) > 8*len(sample) {
		for i := range sample {
			sample[i] = a.far[i*(len(a.far)/len(sample))].Time
		}
		slices.Sort(sample[:])
		a.limit = sample[len(sample)/share]
	}
	for i := len(a.far) - 1; i >= 0; i-- {
		if e := &a.far[i]; e.Time <= a.limit {
			a.near.push(e.Event, e.note)
			*e, a.far = a.far[len(a.far)-1], a.far[:len(a.far)-1]
		}
	}
}
