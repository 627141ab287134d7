// Package heap is a four-way heap keyed by a number and then by age. Unlike
// container/heap it neither boxes its items nor calls through an interface.
package heap

// Item is a value and its place in the order.
type Item[T any] struct {
	Key   float64
	Age   uint64 // the smaller wins a tie
	Value T
}

func (a *Item[T]) before(b *Item[T]) bool { return a.Key < b.Key || (a.Key == b.Key && a.Age < b.Age) }

// Heap has its least item at index 0.
type Heap[T any] []Item[T]

const arity = 4

// Push adds an item.
func (h *Heap[T]) Push(key float64, age uint64, value T) {
	*h = append(*h, Item[T]{})
	h.rise(len(*h)-1, Item[T]{key, age, value})
}

func (h Heap[T]) rise(i int, item Item[T]) {
	for ; i > 0 && item.before(&h[uint(i-1)/arity]); i = (i - 1) / arity {
		h[i] = h[uint(i-1)/arity]
	}
	h[i] = item
}

// Pop removes the least item. The hole sinks to a leaf before the last item rises
// from there, which leaves the processor few branches to guess.
func (h *Heap[T]) Pop() Item[T] {
	last := len(*h) - 1
	least, moved, items := (*h)[0], (*h)[last], (*h)[:last]
	(*h)[last], *h = Item[T]{}, items
	i := 0
	for first := 1; first < last; first = arity*i + 1 {
		child := items.leastFrom(first)
		items[i], i = items[child], child
	}
	if last > 0 {
		items.rise(i, moved)
	}
	return least
}

// leastFrom returns the least of the siblings from index first on.
func (h Heap[T]) leastFrom(first int) int {
	if first+arity <= len(h) {
		c := (*[arity]Item[T])(h[first:])
		a, b := number(c[1].Key < c[0].Key), 2+number(c[3].Key < c[2].Key)
		if left, right := c[a&3].Key, c[b&3].Key; left != right && c[0].Key != c[1].Key && c[2].Key != c[3].Key {
			return first + a + (b-a)&-number(right < left)
		}
	}
	least := first
	for i := first + 1; i < min(first+arity, len(h)); i++ {
		if h[i].before(&h[least]) {
			least = i
		}
	}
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
	for first := arity*i + 1; first < len(h); first = arity*i + 1 {
		child := h.leastFrom(first)
		if !h[child].before(&item) {
			break
		}
		h[i], i = h[child], child
	}
	h[i] = item
}

// Reorder restores the order after any change.
func (h Heap[T]) Reorder() {
	for i := (len(h)+arity-2)/arity - 1; i >= 0; i-- {
		h.Sink(i)
	}
}
