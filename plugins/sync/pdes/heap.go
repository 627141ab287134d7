package pdes

// heap is a binary heap of events, each with a note of type T.
type heap[T any] []noted[T]

// noted is an event with what its queue's owner keeps beside it.
type noted[T any] struct {
	note T
	Event
}

func (h *heap[T]) push(item *noted[T]) {
	*h = append(*h, *item)
	if last := len(*h) - 1; last > 0 {
		h.raise(last, item)
	}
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

// bare is the note of an event that needs none.
type bare = struct{}
