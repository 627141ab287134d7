// Package minheap is a binary heap keyed by a number and then by age. Unlike
// container/heap it neither boxes its items nor calls through an interface.
package minheap

// Item is a value and its place in the order.
type Item[T any] struct {
	Key   float64
	Age   uint64 // the smaller wins a tie
	Value T
}

func (a *Item[T]) before(b *Item[T]) bool { return a.Key < b.Key || (a.Key == b.Key && a.Age < b.Age) }

// Heap has its least item at index 0.
type Heap[T any] []Item[T]

// Push adds an item.
func (h *Heap[T]) Push(key float64, age uint64, value T) {
	item := Item[T]{key, age, value}
	items := append(*h, item)
	i := len(items) - 1
	for ; i > 0 && item.before(&items[(i-1)/2]); i = (i - 1) / 2 {
		items[i] = items[(i-1)/2]
	}
	items[i] = item
	*h = items
}

// Pop removes the least item. The hole sinks to a leaf before the last item rises
// from there, which leaves the processor few branches to guess.
func (h *Heap[T]) Pop() Item[T] {
	items := *h
	last := len(items) - 1
	least, moved := items[0], items[last]
	i := 0
	for child := 1; child < last; child = 2*i + 1 {
		left, right := &items[child], &items[child+1] // at worst the moved item itself
		if left.Key == right.Key {
			child += number(right.Age < left.Age)
		} else {
			child += number(right.Key < left.Key)
		}
		if child == last {
			break
		}
		items[i], i = items[child], child
	}
	for ; i > 0 && moved.before(&items[(i-1)/2]); i = (i - 1) / 2 {
		items[i] = items[(i-1)/2]
	}
	items[i], items[last] = moved, Item[T]{}
	*h = items[:last]
	return least
}

// number compiles to no branch.
func number(truth bool) int {
	if truth {
		return 1
	}
	return 0
}

// Sink restores the order after the key at index i has grown.
func (h Heap[T]) Sink(i int) {
	item := h[i]
	for child := 2*i + 1; child < len(h); child = 2*i + 1 {
		if child+1 < len(h) && h[child+1].before(&h[child]) {
			child++
		}
		if !h[child].before(&item) {
			break
		}
		h[i], i = h[child], child
	}
	h[i] = item
}

// Reorder restores the order after any change.
func (h Heap[T]) Reorder() {
	for i := len(h)/2 - 1; i >= 0; i-- {
		h.Sink(i)
	}
}
