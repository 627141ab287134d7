package agents

// queue is a ring whose size is a power of two.
type queue[T any] struct {
	ring        []T
	first, size int
}

func (q *queue[T]) at(i int) *T { return &q.ring[(q.first+i)&(len(q.ring)-1)] }

// push appends an entry, with stale contents, for the caller to fill in.
func (q *queue[T]) push() *T {
	if q.size == len(q.ring) {
		q.grow()
	}
	q.size++
	return q.at(q.size - 1)
}

func (q *queue[T]) grow() {
	ring := make([]T, max(2*q.size, 1))
	for i := range q.size {
		ring[i] = *q.at(i)
	}
	q.ring, q.first = ring, 0
}

// pop removes the oldest entry, which stays valid until the next push.
func (q *queue[T]) pop() *T {
	oldest := q.at(0)
	q.first, q.size = q.first+1, q.size-1
	return oldest
}
