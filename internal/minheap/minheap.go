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

// Pop removes the least item.
func (h *Heap[T]) Pop() Item[T] {
	items := *h
	least, last := items[0], len(items)-1
	items[0], items[last] = items[last], Item[T]{}
	if *h = items[:last]; last > 1 {
		h.Sink(0)
	}
	return least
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
